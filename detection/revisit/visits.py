"""Decides which photos are worth a second look, and takes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..grids.sampling import Floats
from ..inputs.photos import Photo
from ..inputs.photos.photo import Pixels
from ..observations import Observations, View
from ..sets.consistency import same_size
from ..sets.shots import Shot, Task, is_board_missing, opened
from ..sets.tasks import array_name
from ..support.parallel import Workers
from .board import KnownBoard, known_board
from .completion import Completion
from .rim import rough_view, tile_directions
from .sight import Lens, Sight


@dataclass(frozen=True, eq=False)
class _Visit:
    board: KnownBoard
    view: View
    size: tuple[int, int]
    lens: Lens
    array: Pixels | None
    completion: Completion | None
    """None for a photo in which no board was found."""
    tiles: list[Floats]


def revisit(
    observations: Observations,
    lens: Lens,
    poses: Sequence[Floats | None],
    arrays: Sequence[Pixels],
    workers: Workers,
) -> Observations | None:
    """Better observations, or None if no view gains. Each pose is a `Sight.camera_from_board`."""
    board = known_board(observations)
    # Points without a measured blur are another program's, and are to stay as it gave them.
    if board is None or all(view.blur is None for view in observations.views):
        return None
    size = observations.image_size
    by_name = {array_name(index): array for index, array in enumerate(arrays)}
    any_missed = any(is_board_missing(view.reason) for view in observations.views)
    tiles = tile_directions(lens, size) if any_missed else []
    visits = {}
    for index, (view, pose) in enumerate(zip(observations.views, poses, strict=True)):
        array = None if view.source else by_name.get(view.name.partition(" ")[0])
        if not view.source and array is None:
            continue
        completion = None if pose is None else _completion(board, view, Sight(lens, pose), size)
        is_missed = pose is None and is_board_missing(view.reason)
        if (completion and completion.is_worthwhile) or (is_missed and tiles):
            visits[index] = _Visit(board, view, size, lens, array, completion, tiles)
    if not visits:
        return None
    workers.report(0, len(visits))
    better = dict(zip(visits, workers.counting(_look_again, visits.values(), len(visits)), strict=True))
    if not any(better.values()):
        return None
    return replace(
        observations, views=tuple(better.get(i) or view for i, view in enumerate(observations.views))
    )


def _completion(board: KnownBoard, view: View, sight: Sight, size: tuple[int, int]) -> Completion | None:
    lattice = board.lattice_of(view)
    return Completion(board, view, lattice, sight, size) if lattice else None


def _look_again(visit: _Visit) -> View | None:
    view, photo = visit.view, None if visit.array is None else Photo(visit.array)
    shot = Shot(view.name, view.source, view.frame, half=view.half)
    shot, picture = opened(Task(visit.board.target, shot, photo))
    if picture is None or shot.size is None or not same_size(shot.size, visit.size):
        return None
    if visit.completion:
        return visit.completion.carried_out(picture.grey)
    rough = rough_view(picture.grey, view, visit.board, visit.lens, visit.tiles)
    completion = _completion(visit.board, *rough, visit.size) if rough else None
    return completion.carried_out(picture.grey, afresh=True) if completion else None
