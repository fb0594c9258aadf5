"""From whatever the caller has for several cameras to their views, paired into instants."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...detection import DetectionError, Finding, Observations, arguments
from ...detection.arguments import Board, Detector
from ...detection.detector import check_stated_size, corner_files_among
from ...detection.inputs.corner_files import read_corner_files
from ...detection.inputs.corner_files.zhang import is_zhang_file
from ...detection.inputs.lengths import parse_square
from ...detection.inputs.paths import expand_inputs
from ...detection.rig_observations import RigObservations
from ...detection.rigs.cameras import CameraInput, camera_inputs
from ...detection.rigs.footage import Footage, footage_of, whole_frames
from ...detection.rigs.instants import Origins, instants_of
from ...detection.rigs.one_board import on_one_board
from ...detection.rigs.search import RigSearch
from ...detection.support.parallel import Workers
from ...detection.targets.target import Target
from ..observing import observe, point_pairs
from ..options import FitOptions
from ..second_pass import looked_again
from ..stereo_frames import check_split
from .naming import naming
from .video_offset import bring_into_step


@dataclass(frozen=True)
class _Request:
    """The arguments that all cameras share, checked."""

    board: Target | None
    sought: Target | None
    """The board as the detector looks for it."""
    square: str | float | None
    image_size: Any
    workers: Workers

    def size_of(self, camera: str) -> tuple[int, int] | None:
        size = self.image_size.get(camera) if isinstance(self.image_size, Mapping) else self.image_size
        return arguments.checked_image_size(size)


def observe_rig(
    cameras: Any,
    options: FitOptions,
    *,
    split: str | None = None,
    board: Board | None = None,
    square: str | float | None = None,
    gap: float | None = None,
    detector: Detector = "auto",
    image_size: tuple[int, int] | Mapping[str, tuple[int, int]] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> RigObservations:
    """Each camera's views after the second pass, and which were taken together.

    `cameras` maps names to what `calibrate` takes, or is one or more of the command's `CAMERA` arguments.
    `image_size` is one size for all cameras that need it, or a size for each name.
    """
    if isinstance(cameras, RigObservations):
        return cameras
    target, stated_square = arguments.checked_target(board, gap)
    arguments.check_executor(executor)
    arguments.check_progress(progress)
    workers = Workers(arguments.checked_jobs(jobs), executor, progress or None)
    square = stated_square if square is None else square
    parse_square(square)
    request = _Request(target, arguments.for_detector(target, detector), square, image_size, workers)

    inputs = camera_inputs(cameras, split)
    footage = {name: own for name, camera in inputs.items() if (own := _footage(name, camera))}
    _check_cameras(inputs, footage, split, request)
    seen = {name: _corners(name, camera, request) for name, camera in inputs.items() if name not in footage}
    frames: dict[str, dict[str, str]] = {}
    findings: list[Finding] = []
    if footage:
        search = RigSearch(footage, request.sought, workers)
        findings += [*_without_blind(search, inputs), *search.findings, *bring_into_step(search, options)]
        findings += [finding for take in search.takes for finding in take.findings()]
        found, frames = search.observations(*parse_square(square))
        # Beside corner files, one size for all is meant for those.
        _check_sizes(found if isinstance(image_size, Mapping) or not seen else {}, request)
        for name, first in found.items():
            seen[name] = looked_again(first, options, inputs=inputs[name].given, **vars(workers)).observations
    seen = on_one_board({name: seen[name] for name in inputs if name in seen}, square)
    unnamed = [name for name, camera in inputs.items() if point_pairs(camera.given)]
    pairing = instants_of(seen, Origins(footage.keys(), unnamed, bool(split) and len(inputs) == 2, frames))
    return RigObservations(seen, tuple(pairing.instants), (*findings, *pairing.findings))


def rig_input_files(cameras: Any) -> list[Path]:
    """Every file that `observe_rig` may read, with or without `split`."""
    if isinstance(cameras, RigObservations):
        return []
    files: list[Path] = []
    for split in (None, "left-right"):
        # What is wrong with the arguments is told by `observe_rig`, before anything is written.
        with suppress(DetectionError):
            paths = [path for camera in camera_inputs(cameras, split).values() for path in camera.paths]
            found = expand_inputs(paths)
            files += [*found.photos, *found.videos, *found.others, *filter(is_zhang_file, found.sidecars)]
    return list(dict.fromkeys(files))


def _footage(name: str, camera: CameraInput) -> Footage | None:
    if isinstance(camera.given, Observations) or point_pairs(camera.given):
        return None
    with naming(name):
        return footage_of(camera)


def _corners(name: str, camera: CameraInput, request: _Request) -> Observations:
    """Of a camera without pictures."""
    with naming(name):
        if isinstance(camera.given, Observations) or point_pairs(camera.given):
            return observe(camera.given, request.size_of(name))
        files = corner_files_among(camera.paths, expand_inputs(camera.paths))
        seen = read_corner_files(
            files,
            target=request.board,
            square=request.square,
            image_size=request.size_of(name),
            only=camera.listed,
        )
    if seen.board is None:
        return seen
    # mrgingham numbers the corners from the image's top left, whichever way up the board is.
    return replace(seen, views=tuple(replace(view, ambiguous=True) for view in seen.views))


def _check_cameras(
    inputs: Mapping[str, CameraInput], footage: Mapping[str, Footage], split: str | None, request: _Request
) -> None:
    if split and len(footage) < len(inputs):
        raise DetectionError(
            "--split needs photos or a video, and the input has none. Leave it out for corner files."
        )
    if footage and (split or len(inputs) < 2):
        sample = whole_frames(next(iter(footage.values())), request.sought, request.workers)
        if sample:
            check_split(sample, split)
    if len(inputs) < 2:
        for name in inputs.keys() - footage.keys():
            _corners(name, inputs[name], request)  # If it cannot be read, that is the news.
        raise DetectionError(
            f"A rig needs two cameras or more, but {'only one was' if inputs else 'none was'} found. Give an "
            "input for each, as in `lenswright rig left/ right/`, or --split if each frame holds two eyes. "
            "For one camera, use `lenswright calibrate`."
        )


def _check_sizes(of_photos: Mapping[str, Observations], request: _Request) -> None:
    for name, seen in of_photos.items():
        with naming(name):
            check_stated_size(seen, request.size_of(name))


def _without_blind(search: RigSearch, inputs: Mapping[str, CameraInput]) -> Iterator[Finding]:
    """What was found in a folder may be other pictures. A camera that was named must show the board."""
    blind = search.blind()
    for name in blind:
        if not inputs[name].discovered or len(inputs) - len(blind) < 2:
            raise DetectionError(f"Camera {name}: {search.why_blind(name)}")
        yield Finding(
            "camera_left_out",
            f"The pictures of {name} never show the board, so it is not part of the rig. If it is a camera, "
            "run `lenswright detect` on them to see why.",
        )
