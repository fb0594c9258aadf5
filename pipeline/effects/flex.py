"""A board that bends anew in each view, as cardboard does in the hand.

Three quadratic terms a view, after Hagemann, Knorr and Stiller (2022).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...distortion.arrays import Array
from ..record import FittedEffect
from ..solver.blocks.base import Block, Scope, Sight, Stage, Traced, unchanged
from ..solver.blocks.board import Z
from ..solver.state import State
from .effect import Effect, Proposal, Scene, independent
from .shapes import Polynomials

FLEX, FLUTTER = NAMES = "flex", "waves of each view"


@dataclass(frozen=True, eq=False, kw_only=True)
class Flex(Block):
    scope = Scope.INSTANT
    stage = Stage.BOARD
    shapes: Polynomials

    def trace(self, points: Array, sight: Sight) -> Traced:
        drawing = sight.corners.drawing
        bends = drawing.shaped(self.shapes).take(drawing.ids, axis=1)
        bent = points.copy()
        bent[Z] += (sight.corners.at_corners(self.values) * bends).sum(axis=0)
        return Traced(bent, unchanged, lambda by_output: {self.name: by_output[:, Z, None] * bends})


def _proposals(scene: Scene) -> Iterator[Proposal]:
    corners = scene.corners
    # Spreads are in half-widths of the board. The first is a fifth of a millimetre on an A4 sheet.
    for name, degrees, spread in ((FLEX, (2,), 1.5e-3), (FLUTTER, (3, 4), 3e-4)):
        shapes = Polynomials.over(corners.drawing.points, degrees)
        values = np.zeros((corners.instant_count, shapes.count))
        yield Proposal(Flex(name=name, values=values, shapes=shapes, prior=independent(shapes.count, spread)))


def _describe(scene: Scene) -> Iterator[FittedEffect]:
    corners, state = scene.corners, scene.state
    if bending := [block for block in state.blocks if isinstance(block, Flex)]:
        heights = (State(tuple(bending)).points(corners) - corners.board)[Z]
        depths = np.array([np.ptp(heights[view]) for view in corners.runs.slices])
        typical = float(np.sqrt(np.mean(depths**2)))
        sentence = f"The board bends by about {scene.length(typical)} from one photo to the next."
        values = {"depth": typical * corners.frame.size}
        yield FittedEffect("board_flexes", sentence, scene.pixels_of(NAMES), values)


EFFECT = Effect(_proposals, _describe, is_shared=True)
