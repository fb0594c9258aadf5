"""One camera of a fitted rig, in the form in which `calibrate` reports and judges a camera."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...selection.numbering import Placement
from ...selection.outcome import Doubts, Outcome
from ...solver.runs import Indices
from .joint import Joint, taken_alone
from .recipe import RigOutcome


def outcome_of(rig: RigOutcome, joint: Joint, camera: int) -> Outcome:
    part, examined, choice = (
        taken_alone(joint.corners, joint.state, camera),
        rig.cameras[camera].examined,
        rig.choices.get(camera),
    )
    inputs = part.corners.inputs.tolist()
    placements = {
        index: Placement(placement[:3, :3], placement[:3, 3])
        for index, placement in zip(inputs, joint.placements[joint.corners.cameras == camera], strict=True)
        if (placement != np.eye(4)).any()
    }
    outcome = Outcome(
        corners=part.corners,
        state=part.state,
        options=rig.options,
        placements=placements,
        ranking=choice.ranking if choice else (),
        choice=(choice and choice.reason) or None,
    )
    if examined is None or rig.survey is None:
        return outcome
    stand_ins = _stand_ins(rig, camera)

    def with_copies(originals: Indices | tuple[int, ...]) -> Indices:
        return np.flatnonzero(np.isin(stand_ins, originals))

    flexible = taken_alone(rig.survey.joint.corners, rig.survey.joint.state, camera)
    return replace(
        outcome,
        dropped={
            index: examined.dropped[own]
            for index, own in enumerate(stand_ins.tolist())
            if own in examined.dropped
        },
        groups=tuple(replace(group, inputs=with_copies(group.inputs)) for group in examined.groups),
        upside_down=tuple(with_copies(examined.upside_down).tolist()),
        doubts=Doubts(noise=examined.survey.doubts.noise),
        reference=flexible.state,
    )


def _stand_ins(rig: RigOutcome, camera: int) -> Indices:
    """For each of the camera's inputs that can be used, the one that was examined in its place; else −1."""
    given = rig.given[camera]
    assert rig.originals is not None
    inputs, stand_ins = given.corners.inputs, np.full(len(given.moments), -1)
    input_at = np.zeros(len(rig.originals), np.intp)
    input_at[given.view_moments] = inputs
    stand_ins[inputs] = input_at[rig.originals[given.view_moments]]
    return stand_ins
