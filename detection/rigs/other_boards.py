"""Notices a camera whose photos show another board than the rest, or the same board's back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import DetectionError
from ..observations import Finding, Observations
from ..sets.assembly import FURTHER_BOARD, assemble
from ..sets.recognition import Survey
from ..sets.shots import Shot
from ..targets.registry import parse_target
from .camera_names import FEWEST_PHOTOS


def check_one_board(
    shots: Mapping[str, Sequence[Shot]], together: Mapping[str, Observations], survey: Survey
) -> None:
    """Numbered together, a smaller board would pass for a part of the larger one. Alone it does not."""
    sure = {}
    for camera, own in shots.items():
        with suppress(DetectionError):
            alone = assemble(own, survey, 1.0, None)
            if _is_sure(alone, own):
                sure[camera] = str(alone.board)
    first = next(iter(sure), "")
    for camera, board in sure.items():
        check_same_board(first, sure[first], camera, board)
    for camera, seen in together.items():
        if all(view.reason or FURTHER_BOARD.search(view.name) for view in seen.views):
            raise DetectionError(
                f"{camera} sees only a board with other markers, or of another size, than the {seen.board} "
                "that the other cameras see. Show one board to all cameras."
            )


def check_same_board(first: str, board: str | None, second: str, other: str | None) -> None:
    """Of two cameras. A board may be counted either way round, and one that is not known may be any."""
    if board is None or other is None or board == other:
        return
    with suppress(DetectionError):
        target = parse_target(board)
        if target.turnable and target.turned().spec == other:
            return
    raise DetectionError(
        f"The cameras see different boards: {first} one of {board}, and {second} one of {other}. "
        "Show one board to all cameras."
    )


def with_back_named(
    seen: Mapping[str, Observations], shots: Mapping[str, Sequence[Shot]]
) -> dict[str, Observations]:
    """If some photos show the markers as printed, mirrored ones are no mirrored print."""
    legends = {
        camera: [legend for shot in own if shot.sightings and (legend := shot.sightings[0].legend)]
        for camera, own in shots.items()
    }
    if all(legend.mirrored for own in legends.values() for legend in own):
        return dict(seen)
    named = {}
    for camera, own in seen.items():
        back = Finding(
            "mirrored",
            f"The markers are mirrored in {sum(legend.mirrored for legend in legends[camera])} of "
            f"{len(legends[camera])} views, which are taken to show the back of a thin board. If the camera "
            "or its software flips the picture instead, turn that off.",
        )
        named[camera] = replace(own, findings=tuple(back if f.code == back.code else f for f in own.findings))
    return named


def _is_sure(alone: Observations, shots: Sequence[Shot]) -> bool:
    """Whether most of the camera's views show where the board ends on every side."""
    if any(finding.code == "board_cropped" for finding in alone.findings):
        return False
    sightings = [shot.sightings[0] for shot in shots if shot.sightings]
    most = max(len(sighting.grid) for sighting in sightings)
    whole = sum(len(s.grid) == most and not s.cropped and not s.holes for s in sightings)
    return whole >= max(FEWEST_PHOTOS, len(sightings) / 2)
