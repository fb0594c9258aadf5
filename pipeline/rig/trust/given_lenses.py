"""A lens that is held is still checked: by where the rig would move it, and against a free one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...selection.cross_validation import Folds
from ...solver.blocks.lens import CX, CY, FX
from ...solver.refine import refine
from ...trust.checks.fit import misfits
from ...trust.uncertainty import intrinsics_by_step, widened_noise
from ..fitting.alone import Alone
from ..fitting.joint import Joint
from ..fitting.neighbours import with_neighbours

# A lens is off if the rig would move it by this many deviations, and this share of the diagonal.
_SURELY, _MATERIAL = 4.0, 2e-3
# The free lens had the board's faults fitted beside it, which lowers its RMS by up to this factor.
_HEAD_START = 2.0


def fault_of_lens(joint: Joint, camera: int, alone: Alone) -> str | None:
    """In words, if it has one."""
    if wanted := _wanted_intrinsics(joint, camera):
        return f"they ask for {'; '.join(wanted)}"
    if alone.examined is None:
        return None
    free = alone.examined.survey
    ours, theirs = alone.solo.state.rms(alone.solo.corners), free.reference.rms(free.corners)
    return (
        f"its RMS is {ours:.2f} px where a free lens has {theirs:.2f}"
        if misfits(ours, _HEAD_START * theirs)
        else None
    )


def _wanted_intrinsics(joint: Joint, camera: int) -> list[str]:
    part = with_neighbours(joint.corners, joint.state, camera)
    given = part.state.sensor
    fit = refine(part.corners, part.state.having(replace(given, held=False, aspect_held=True)), 1e-4, 15)
    folds, rows = Folds(fit.linear), intrinsics_by_step(fit.state)
    deviations = np.sqrt(folds.posterior.covariance_of(rows).diagonal() * widened_noise(folds, rows))

    wanted, diagonal = fit.state.sensor.values, part.corners.diagonal
    # A change of fx counts by how far it moves the image's corners.
    in_pixels = {FX: diagonal / 2 / given.fx, CX: 1.0, CY: 1.0}
    return [
        f"{given.names[i]} {wanted[i]:.1f}, not {given.values[i]:.1f}"
        for i, scale in in_pixels.items()
        if abs(wanted[i] - given.values[i]) > max(_SURELY * deviations[i], _MATERIAL * diagonal / scale)
    ]
