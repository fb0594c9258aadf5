"""A camera that is always late sees a moving board where it has got to by then.

Unlike the random part of its timing, this follows the board's path, and so passes for another lens and
another place in the rig. It shows where instants follow each other closely, as the frames of a video do.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from ...distortion.arrays import Array
from ..record import FittedEffect
from ..solver.blocks.base import Block, Scope, Sight, Stage, Traced
from ..solver.blocks.poses import inverted
from ..solver.corners import Corners
from ..solver.runs import Indices, Mask
from ..solver.state import State
from ..summary import two_digits
from .effect import Proposal, Scene, independent
from .slip import Slip

LAG = "lag"
# Of the time between two instants.
_TYPICAL = 0.3
# Radians. A board that turns by more from one instant to the next was posed anew, or numbered anew.
_FASTEST_TURN = 0.3
# Instants are taken for a film if this many of the shared ones, and half of them, move on smoothly.
_FEWEST_INSTANTS = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class Lag(Block):
    """Its value is how much later than the reference the camera exposes, in instants."""

    scope = Scope.RIG
    stage = Stage.BOARD
    name: str = LAG
    velocities: Array
    """(instants, 6): the board's movement in one instant's time, as a `Slip` has it."""

    @property
    def slip(self) -> Slip:
        return Slip(values=self.velocities * self.values, camera=self.camera)

    def of_instants(self, chosen: Mask | Indices) -> Self:
        return replace(self, velocities=self.velocities[chosen])

    def trace(self, points: Array, sight: Sight) -> Traced:
        traced = self.slip.trace(points, sight)

        def by_values(by_output: Array) -> dict[str, Array]:
            by_slip = np.asarray(traced.by_values(by_output)[Slip.name])
            return {
                self.name: (by_slip * sight.corners.at_corners(self.velocities)).sum(axis=1, keepdims=True)
            }

        return Traced(traced.points, traced.by_input, by_values)


def lags(corners: Corners, state: State, times: Indices) -> list[Proposal]:
    """`times` counts the instants that were given, for each of those that are fitted."""
    velocities = _velocities(state.poses.matrices, times)
    is_moving = np.linalg.norm(velocities[np.bincount(corners.instants) > 1], axis=1) > 0
    if is_moving.sum() < max(_FEWEST_INSTANTS, len(is_moving) / 2):
        return []
    return [
        Proposal(
            Lag(values=np.zeros(1), velocities=velocities, camera=camera, prior=independent(1, _TYPICAL))
        )
        for camera in range(1, len(corners.image_sizes))
    ]


def describe_lags(scene: Scene, names: Sequence[str]) -> Iterator[FittedEffect]:
    for block in scene.state.blocks:
        if isinstance(block, Lag) and block.camera:
            lag = float(block.values[0])
            sentence = (
                f"{names[block.camera]} exposes {'after' if lag > 0 else 'before'} {names[0]}, "
                f"by {two_digits(abs(lag))} times the interval between two instants."
            )
            yield FittedEffect("camera_lags", sentence, scene.pixels_of([LAG]), {"lag": lag})


def _velocities(poses: Array, times: Indices) -> Array:
    """Central differences, which leave out the instant's own noise. 0 where a neighbour is missing."""
    before, after = (
        np.searchsorted(times, times - 1),
        np.searchsorted(times, times + 1).clip(max=len(times) - 1),
    )
    twists = []
    for neighbours in (before, after):
        moved = inverted(poses) @ poses[neighbours]
        twists.append(np.hstack([Rotation.from_matrix(moved[:, :3, :3]).as_rotvec(), moved[:, :3, 3]]))
    is_smooth = np.linalg.norm(np.array(twists)[..., :3], axis=-1).max(axis=0) < _FASTEST_TURN
    is_known = (times[before] == times - 1) & (times[after] == times + 1) & is_smooth
    return np.asarray((twists[1] - twists[0]) / 2 * is_known[:, None])
