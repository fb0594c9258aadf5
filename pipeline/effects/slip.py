"""Cameras that are not synchronised each catch the board in a slightly different place.

Each view has a small turn and shift of its own, in the board's frame. The instant's pose is their mean.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...distortion.arrays import Array
from ..record import FittedEffect
from ..solver.blocks.base import Block, Scope, Sight, Stage, Traced, unchanged
from ..solver.blocks.poses import POSE_SIZE, by_rotation
from ..solver.corners import Corners
from ..summary import two_digits
from .effect import Effect, Proposal, Scene, independent

SLIP = "movement between exposures"
# Half-widths of the board, and radians: a steady hand in a thirtieth of a second.
_TYPICAL = 3e-3


@dataclass(frozen=True, eq=False, kw_only=True)
class Slip(Block):
    """`values` are a small rotation vector, about the middle of the board, then a translation."""

    scope = Scope.INSTANT
    stage = Stage.BOARD
    name: str = SLIP

    def offsets(self, corners: Corners) -> Array:
        turns, shifts = np.split(corners.at_corners(self.values), 2)
        return np.asarray(np.cross(turns, corners.board, axis=0) + shifts)

    def trace(self, points: Array, sight: Sight) -> Traced:
        def by_values(by_output: Array) -> dict[str, Array]:
            by_turn = by_rotation(sight.corners.board, by_output)
            return {self.name: np.concatenate([by_turn, by_output], axis=1)}

        return Traced(points + self.offsets(sight.corners), unchanged, by_values)


def slips(corners: Corners) -> list[Proposal]:
    cameras = np.unique(corners.cameras).tolist()
    still = np.zeros((corners.instant_count, POSE_SIZE))
    # Of two cameras, only the difference shows, and one block holds that.
    return [
        Proposal(Slip(values=still, camera=camera, prior=independent(POSE_SIZE, _TYPICAL)))
        for camera in (cameras if len(cameras) > 2 else cameras[1:])
    ]


def _describe(scene: Scene) -> Iterator[FittedEffect]:
    corners = scene.corners
    is_shared = np.bincount(corners.instants) > 1
    squares = []
    for own in corners.by_camera():
        if isinstance(slip := scene.state.find(SLIP, int(own.cameras[0])), Slip):
            squares.append((slip.offsets(own) ** 2).sum(axis=0)[own.at_corners(is_shared)])
    if squares:
        typical = float(np.sqrt(np.concatenate(squares).mean()))
        pixels = scene.pixels_of([SLIP])
        sentence = (
            f"The board moves by about {scene.length(typical)} between the cameras' exposures, "
            f"which shows as {two_digits(pixels)} px."
        )
        yield FittedEffect("not_synchronised", sentence, pixels, {"movement": typical * corners.frame.size})


EFFECT = Effect(lambda scene: slips(scene.corners), _describe, is_shared=True)
