"""A board that is not flat, or not printed as drawn, in the same way in every view.

Spreads are in half-widths of the board.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...distortion.arrays import Array
from ..record import FittedEffect
from ..solver.blocks.base import Prior
from ..solver.blocks.board import BoardFault, BoardShapes, BoardSurface, CornerOffsets, X, Y, Z, height
from ..solver.corners import Corners
from .effect import LIKELY, Effect, Proposal, Scene, independent
from .shapes import Polynomials, RandomWalks
from .splines import grid_over, nodes_of, smoothness

BOW, WAVES, RIPPLES, BUMPS = _UNEVEN = "bow", "waves", "ripples", "height of each corner"
SHEAR, FEED, WARP, SPECKS = _MISPRINTED = (
    "shear",
    "uneven feed",
    "smooth print error",
    "print error of each corner",
)
MOST_CORNERS = 200
"""Past this, a joint fit of each corner's own offset would take long. They are then fitted one by one."""

FEWEST_VIEWS = 4
"""With fewer, a corner's own offset cannot be told from its noise."""
TYPICAL_OFFSET = 2e-4
"""One dot of a 600 dpi printer, on an A3 sheet."""
# Further terms of a random walk hold under 4% of its variance.
_MOST_FEED_TERMS = 16
# Across the board, and in half-widths: damp paper cockles with a period of a few centimetres.
_RIPPLE_CELLS, _RIPPLE_LENGTH = 14, 0.4


def shapes(
    name: str, family: Callable[[Array], Array], axes: Sequence[int], spread: float, needs_anchor: bool = True
) -> BoardShapes:
    prior = independent(len(axes), spread)
    return BoardShapes(
        name=name,
        values=np.zeros(len(axes)),
        prior=prior,
        axes=np.array(axes),
        shapes=family,
        needs_anchor=needs_anchor,
    )


def bow(corners: Corners) -> BoardShapes:
    # A shifted quadratic differs by a plane, which the pose takes up, so it holds for any numbering.
    return _polynomials(BOW, corners, (2,), (Z,), 0.01, needs_anchor=False)


def corner_offsets(name: str, corners: Corners, axes: tuple[int, ...]) -> CornerOffsets:
    points = corners.drawing.points
    size = points.shape[1] * len(axes)
    prior = independent(size, TYPICAL_OFFSET) if points.shape[1] <= MOST_CORNERS else None
    return CornerOffsets(name=name, values=np.zeros(size), prior=prior, axes=axes, points=points)


def _polynomials(
    name: str,
    corners: Corners,
    degrees: tuple[int, ...],
    axes: tuple[int, ...],
    spread: float,
    needs_anchor: bool = True,
) -> BoardShapes:
    family = Polynomials.over(corners.drawing.points, degrees, copies=len(axes))
    return shapes(name, family, [axis for axis in axes for _ in range(family.count)], spread, needs_anchor)


def ripples(points: Array) -> BoardSurface:
    grid = grid_over(np.zeros(2), np.ptp(points, axis=1), 2 / _RIPPLE_CELLS)
    pattern = smoothness(nodes_of(grid), _RIPPLE_LENGTH)
    return BoardSurface(name=RIPPLES, values=np.zeros(len(pattern)), prior=Prior(pattern, 1e-3), grid=grid)


def _proposals(scene: Scene) -> Iterator[Proposal]:
    corners = scene.corners
    points = corners.drawing.points
    yield Proposal(bow(corners), LIKELY)
    yield Proposal(shapes(SHEAR, height, [X], 3e-4, needs_anchor=False), LIKELY)
    if not corners.anchored.any():
        return
    yield Proposal(_polynomials(WAVES, corners, (3, 4), (Z,), 1e-3), LIKELY)
    yield Proposal(_polynomials(WARP, corners, (2, 3, 4), (X, Y), 3e-4))
    columns, rows = terms = [int(np.clip(len(np.unique(axis)) - 2, 0, _MOST_FEED_TERMS)) for axis in points]
    if any(terms):
        walks = RandomWalks((columns, rows), np.abs(points).max(axis=1))
        yield Proposal(shapes(FEED, walks, [X] * columns + [Y] * rows, 5e-4), LIKELY)
    if points.shape[1] > MOST_CORNERS:
        yield Proposal(ripples(points))
    elif corners.anchored.sum() >= FEWEST_VIEWS:
        yield Proposal(corner_offsets(SPECKS, corners, (X, Y)))
        yield Proposal(corner_offsets(BUMPS, corners, (Z,)))


def _describe(scene: Scene) -> Iterator[FittedEffect]:
    points = scene.corners.drawing.points
    planes = np.linalg.qr(np.vstack([points, np.ones(points.shape[1])]).T)[0]
    faults = [block for block in scene.state.blocks if isinstance(block, BoardFault)]
    size = scene.corners.frame.size
    if uneven := [fault for fault in faults if fault.name in _UNEVEN]:
        heights = np.sum([fault.offsets(points)[Z] for fault in uneven], axis=0)
        depth = float(np.ptp(heights - planes @ (planes.T @ heights)))
        sentence = f"The board is out of flat by {scene.length(depth)}."
        yield FittedEffect("board_bow", sentence, scene.pixels_of(_UNEVEN), {"depth": depth * size})
    if misprinted := [fault for fault in faults if fault.name in _MISPRINTED]:
        offsets = np.sum([fault.offsets(points) for fault in misprinted], axis=0)
        largest = float(np.linalg.norm(offsets - offsets.mean(axis=1, keepdims=True), axis=0).max())
        sentence = f"The board's corners are printed up to {scene.length(largest)} from their places."
        yield FittedEffect("print_error", sentence, scene.pixels_of(_MISPRINTED), {"largest": largest * size})


EFFECT = Effect(_proposals, _describe, is_shared=True)
