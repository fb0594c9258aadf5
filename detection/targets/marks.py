"""Lays the views of a dot plate on each other by its few larger dots, however little else they share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ..grids.grid import Cells, Grid
from .repeating import QUARTER_TURNS, RepeatingTarget
from .sighting import Sighting, Surround
from .target import NumberedView, Numbering

# Two blots could be alike in two photos by chance.
_MIN_MARKS = 3
# Plates have a handful. More are dots of two sizes, which fix nothing.
_MAX_MARKS = 12


def number_by_marks(target: RepeatingTarget, sightings: Sequence[Sighting]) -> Numbering:
    """As `RepeatingTarget.number`, but views that show the marks are numbered as parts of one plate."""
    reference = max(sightings, key=lambda sighting: len(_marks(sighting)))
    ways = [_ways_onto(reference, sighting, target.turns) for sighting in sightings]
    if sum(map(bool, ways)) < 2:
        return RepeatingTarget.number(target, sightings)
    plate = _joined(reference, [own[0] for own in ways if own])
    numbering = RepeatingTarget.number(target, [*sightings, plate])
    *views, whole = numbering.views
    if isinstance(whole, NumberedView) and len(whole.points) == len(plate.grid):
        for index, own in enumerate(ways):
            if own:
                points = whole.points[plate.grid.index_of(own[0].cells)]
                views[index] = NumberedView(points, own[0].pixels, ambiguous=len(own) > 1)
    return replace(numbering, views=views)


def has_marks(sighting: Sighting) -> bool:
    return len(_marks(sighting)) >= _MIN_MARKS


def _marks(sighting: Sighting) -> Cells:
    assert sighting.marks is not None
    marks = sighting.grid.cells[sighting.marks]
    return marks if len(marks) <= _MAX_MARKS else marks[:0]


def _ways_onto(reference: Sighting, sighting: Sighting, turns: Sequence[int]) -> list[Grid]:
    """Each numbering that puts its marks on the reference's. The nearest to the same way up comes first."""
    known, own = _marks(reference), _marks(sighting)
    if not has_marks(sighting):
        return []
    ways = []
    for count, mark in product(turns, known):
        turn = QUARTER_TURNS[count]
        shift = mark - own[0] @ turn
        if set(map(tuple, own @ turn + shift)) <= set(map(tuple, known)):
            ways.append(sighting.mapped(turn, shift).grid)
    return sorted(ways, key=lambda grid: -_axes(grid)[0] @ _axes(reference.grid)[0])


def _joined(reference: Sighting, grids: list[Grid]) -> Sighting:
    """Every dot that any view shows, about where the reference would. The plate may go on beyond them."""
    cells = np.unique(np.vstack([grid.cells for grid in grids]), axis=0)
    beyond = cells.max(axis=0, keepdims=True) + 1
    return Sighting(Grid(cells, cells @ _axes(reference.grid)), None, Surround(beyond, np.zeros(1, bool)))


def _axes(grid: Grid) -> np.ndarray:
    return np.asarray(np.linalg.lstsq(grid.cells - grid.cells.mean(axis=0), grid.pixels, rcond=None)[0])
