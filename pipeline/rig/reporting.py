"""From the fit of a rig to its result, in the user's unit."""

from __future__ import annotations

from functools import cache, partial

import numpy as np

from ...detection.rig_observations import RigObservations
from ..deferred import Later
from ..reporting import camera_of, result_of
from ..trust.assessment import Assessment
from .fitting.recipe import RigOutcome
from .fitting.singles import outcome_of
from .naming import naming
from .result import RigCalibration
from .trust.assessment import RigAssessment


def rig_result_of(observations: RigObservations, outcome: RigOutcome) -> RigCalibration:
    joint = outcome.joint
    assessment = cache(lambda: RigAssessment(observations, outcome, cameras))

    def assessment_of(name: str) -> Assessment:
        return assessment().cameras[name]

    cameras, calibrations = {}, {}
    for index, given in enumerate(outcome.given):
        own, name = outcome_of(outcome, joint, index), given.name
        with naming(name):
            cameras[name] = given.lens or camera_of(own)
        reasons, judge = given.reasons | own.dropped, partial(assessment_of, name)
        calibrations[name] = result_of(observations.cameras[name], own, reasons, cameras[name], judge)

    places = joint.places
    places[:, :3, 3] *= joint.corners.frame.size
    squares = sum(calibration.objective or 0.0 for calibration in calibrations.values())
    return RigCalibration(
        cameras,
        dict(zip(cameras, places, strict=True)),
        observations.unit,
        calibrations=calibrations,
        rms=float(np.sqrt(squares / joint.corners.kept.sum())),
        plain=outcome.options.plain,
        instants=Later(lambda: assessment().instants),
        mounts=Later(lambda: assessment().mounts),
        depth_errors=Later(lambda: assessment().depth_errors),
        verdict=Later(lambda: assessment().verdict),
        findings=Later(lambda: assessment().findings),
        effects=Later(lambda: assessment().effects),
        held_out=Later(lambda: assessment().held_out),
    )
