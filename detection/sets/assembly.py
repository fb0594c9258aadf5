"""From what each photo showed to one consistently numbered set of observations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from ..observations import Finding, Observations, View
from ..support.limits import MAX_CORNERS, MAX_VIEWS, check_count
from ..targets.registry import default_target
from ..targets.sighting import Sighting
from ..targets.target import NumberedView
from .consistency import keep_consistent, listed
from .recognition import Survey
from .shots import Shot

FURTHER_BOARD = re.compile(r" \[board \d+\]$")
"""What follows the photo's name in the name of a view that is not of the main board."""


def assemble(shots: Sequence[Shot], survey: Survey, square: float, unit: str | None) -> Observations:
    """At least one of the shots must show the board."""
    return assemble_together([shots], survey, square, unit)[0]


def assemble_together(
    cameras: Sequence[Sequence[Shot]], survey: Survey, square: float, unit: str | None
) -> list[Observations]:
    """The board's size and numbering are settled once, on the shots of all the cameras."""
    checked = [keep_consistent(shots) for shots in cameras]
    numbering = (survey.target or default_target()).number_photos(
        [shot.sightings for shots, _, _ in checked for shot in shots if shot.sightings]
    )
    outcomes = iter(numbering.views)
    assembled = []
    for shots, size, of_photos in checked:
        views, of_boards = _views_of(shots, outcomes, square)
        findings = (*survey.findings, *numbering.findings, *of_boards, *of_photos)
        assembled.append(Observations(size, tuple(views), numbering.target.spec, unit, findings))
    return assembled


def _views_of(
    shots: Sequence[Shot], outcomes: Iterator[NumberedView | str], square: float
) -> tuple[list[View], list[Finding]]:
    """Takes one of the `outcomes` for each sighting."""
    views: list[View] = []
    mirrored, several = [], []
    for shot in shots:
        pairs = [(sighting, next(outcomes)) for sighting in shot.sightings]
        boards = [(sighting, outcome) for sighting, outcome in pairs if isinstance(outcome, NumberedView)]
        blank = View(
            shot.name, source=shot.source, frame=shot.frame, orientation=shot.orientation, half=shot.half
        )
        views += (
            _views(blank, boards, square)
            if boards
            else [replace(blank, reason=shot.reason or str(pairs[0][1]))]
        )
        if any(sighting.legend and sighting.legend.mirrored for sighting, _ in boards):
            mirrored.append(shot.name)
        if len(boards) > 1:
            several.append(shot.name)
    check_count("The photos", len(views), MAX_VIEWS, "boards")
    check_count("The photos", sum(len(view.pixels) for view in views), MAX_CORNERS, "corners")
    return views, list(_board_findings(mirrored, several))


def _views(blank: View, boards: list[tuple[Sighting, NumberedView]], square: float) -> Iterator[View]:
    """One for each board in a photo. All but the set's main board have a number after the photo's name."""
    taken: set[int] = set()
    for sighting, numbered in sorted(boards, key=lambda board: board[1].board):
        rank = next(rank for rank in count(numbered.board) if rank not in taken)
        taken.add(rank)
        order = np.lexsort(numbered.points[:, :2].T)
        yield replace(
            blank,
            name=f"{blank.name} [board {rank + 1}]" if rank else blank.name,
            board_points=numbered.points[order] * square,
            pixels=numbered.pixels[order],
            blur=sighting.blur,
            anchored=numbered.anchored and not rank,
            ambiguous=numbered.ambiguous or bool(rank),
        )


def _board_findings(mirrored: list[str], several: list[str]) -> Iterator[Finding]:
    if mirrored:
        yield Finding(
            "mirrored",
            f"The markers are mirrored in {listed(mirrored)}. A mirrored print does no harm. If the camera "
            "or its software flips the picture, the calibration holds only for pictures flipped that way.",
        )
    if several:
        yield Finding(
            "several_boards",
            f"More than one board is in {listed(several)}. Each is used as a view of its own.",
        )
