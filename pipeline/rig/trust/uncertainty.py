"""The errors that are expected of a rig's shared values, from the same wider fit as for one camera."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ....distortion.arrays import Array
from ...effects.proportions import scale_doubt
from ...options import AUTO
from ...selection.cross_validation import Folds
from ...solver.algebra import Quadratic, square
from ...solver.blocks.base import Block, Prior
from ...solver.blocks.lens import SENSOR, Sensor
from ...solver.blocks.poses import CameraPose
from ...solver.jacobian import lens_blocks
from ...solver.normal import Elimination
from ...solver.parts import Part
from ...solver.runs import Indices
from ...trust.uncertainty import (
    Belief,
    doubts_of_lens,
    intrinsics_by_step,
    widened_noise,
    with_aspect_doubt,
)
from ..fitting.joint import Joint, taken_alone
from ..fitting.neighbours import with_neighbours
from ..fitting.recipe import RigOutcome


class RigErrors:
    def __init__(self, outcome: RigOutcome, joint: Joint) -> None:
        """`joint` has one instant of each pose."""
        self.joint, corners, state = joint, joint.corners, joint.state
        folds = Folds(Elimination.at(corners, state))
        self.held_out = [folds.held_out(camera) for camera in range(joint.camera_count)]
        cost, noise = folds.posterior, widened_noise(folds, self._watched())
        del folds

        self.scale_doubt = scale_doubt(state)
        found = outcome.survey
        self._least_noise = found.doubts.noise if found else 0.0
        self.noise = max(noise, self._least_noise**2)
        self._of_lens = self._doubts_of_lenses(outcome) if found and outcome.options.model == AUTO else []
        sensors = [block for block in state.blocks if isinstance(block, Sensor)]
        doubted = [_doubted(sensor, outcome) for sensor in sensors]
        wider = state.having(*doubted, *(found.doubts.blocks if found else ()), *self._of_lens)
        if wider.blocks != state.blocks:
            # A plain fit has no noise yet by which to weigh a prior.
            state = replace(wider, noise=state.noise or float(np.sqrt(self.noise)))
            cost = Elimination.at(corners, state).posterior()
        self.state, self._cost = state, cost
        """The wider fit's blocks, in whose layout `squares` stands."""

    @cached_property
    def squares(self) -> Array:
        """The expected outer product of the shared values' errors."""
        step = self._cost.step()
        return np.asarray(self._cost.inverse * self.noise + np.outer(step, step))

    def place_columns(self, camera: int) -> Indices:
        """Those of the camera's pose. The reference has none."""
        return self.state.layout.shared.columns([(CameraPose.name, camera)] if camera else [])

    def lens(self, camera: int) -> tuple[Part, Indices]:
        """The camera alone, with nothing but its lens free, and the columns of that in `squares`."""
        part = taken_alone(self.joint.corners, self.state, camera)
        free = lens_blocks(part.state)
        state = part.state.having(*(block.frozen() for block in part.state.blocks if block not in free))
        columns = self.state.layout.shared.columns((name, camera) for name, _ in state.layout.shared)
        return replace(part, state=state), columns

    def belief(self, camera: int) -> Belief:
        """What the whole rig says of one lens, with all else integrated out."""
        part, columns = self.lens(camera)
        matrix = Quadratic(square(self._cost.inverse, columns), np.zeros(len(columns)), 0.0).inverse
        cost = Quadratic(matrix, -matrix @ self._cost.step()[columns], 0.0)
        return Belief(part.state, cost, self.noise, [b.name for b in self._of_lens if b.camera == camera])

    def _watched(self) -> Array:
        """Rows that take a step of the shared values to the cameras' intrinsics and poses."""
        state = self.joint.state
        shared = state.layout.shared
        rows: list[Array] = [
            np.eye(shared.size)[shared.columns(key for key in shared if key[0] == CameraPose.name)]
        ]
        rows += [intrinsics_by_step(state, camera or 0) for name, camera in shared if name == SENSOR]
        return np.vstack(rows)

    def _doubts_of_lenses(self, outcome: RigOutcome) -> list[Block]:
        corners, state, blocks = self.joint.corners, self.joint.state, []
        for camera in outcome.choices:
            part = with_neighbours(corners, state, camera)
            doubts = doubts_of_lens(
                part.corners, part.state, self._least_noise * part.state.noise / state.noise
            )
            blocks += [replace(block, camera=camera) for block in doubts]
        return blocks


def _doubted(sensor: Sensor, outcome: RigOutcome) -> Sensor:
    """A lens that was held is as uncertain as its own calibration says."""
    camera = sensor.camera or 0
    if not sensor.held:
        return with_aspect_doubt(sensor, outcome.survey.aspect_doubts[camera]) if outcome.survey else sensor
    deviations = np.array([outcome.given[camera].deviations.get(name, 0.0) for name in sensor.names])
    if not (deviations > 0).all():
        return sensor
    return replace(sensor, held=False, prior=Prior(np.diag(deviations**-2.0), mean=sensor.values))
