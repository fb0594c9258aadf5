"""Gathers the facts about a rig's fit, and turns them into a verdict for each camera and for the whole."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....detection.rig_observations import RigObservations
from ....distortion import Camera
from ...effects.effect import Scene
from ...effects.lag import describe_lags
from ...effects.registry import describe_shared
from ...progress import listening, report
from ...record import FittedEffect, Verdict
from ...solver.refine import CLOSE, refine
from ...solver.threads import numerics
from ...trust.assessment import Assessment, Evidence, assess, assess_known, judged
from ...trust.focal import fits_at_other_focal
from ..fitting.copies import original_moments
from ..fitting.joint import Joint
from ..fitting.recipe import RigOutcome
from ..fitting.singles import outcome_of
from ..record import DepthError, InstantFit, Mount
from .checks import CHECKS, RigFacts
from .depth import depth_errors
from .digest import of_cameras
from .instants import Agreement, instant_fits, moment_names
from .mounts import mount_of
from .uncertainty import RigErrors


class RigAssessment:
    def __init__(
        self, observations: RigObservations, outcome: RigOutcome, cameras: Mapping[str, Camera]
    ) -> None:
        self._observations, self._outcome, self._cameras = observations, outcome, cameras
        reference, *others = cameras
        report("Judging the rig")
        with numerics(), listening(None):
            self._errors = errors = RigErrors(outcome, self._distinct)
            self.cameras = {name: self._of_camera(index, name) for index, name in enumerate(cameras)}
            self.mounts: dict[str, Mount] = {
                name: mount_of(errors, index, (name, reference), observations.unit)
                for index, name in enumerate(others, 1)
            }
            self.depth_errors: tuple[DepthError, ...] = depth_errors(errors, [*cameras.values()])
            scene = Scene(self._distinct.corners, self._distinct.state, outcome.options, observations.unit)
            effects = (
                () if outcome.options.plain else (*describe_shared(scene), *describe_lags(scene, [*cameras]))
            )
            self.effects: tuple[FittedEffect, ...] = effects
            agreement, names = Agreement(outcome), moment_names(observations, outcome)
            self.instants: tuple[InstantFit, ...] = instant_fits(outcome, names, agreement)
            facts = RigFacts(outcome, errors, agreement, self.mounts, self.effects, names, observations.unit)
            found = [finding for check in CHECKS for finding in check(facts)]
        of_pairing = [
            replace(finding, severity=finding.severity or "note") for finding in observations.findings
        ]
        self.verdict: Verdict
        self.verdict, self.findings = judged([*found, *of_pairing, *of_cameras(self.cameras)])
        counts = [held_out.corners for held_out in errors.held_out]
        self.held_out = float(np.average([held_out.mean for held_out in errors.held_out], weights=counts))

    @cached_property
    def _distinct(self) -> Joint:
        """A plain fit counts every instant, but its uncertainty must not."""
        joint = self._outcome.distinct
        if not self._outcome.options.plain:
            return joint
        is_original = original_moments(self._outcome.given)[joint.moments] == joint.moments
        if is_original.all():
            return joint
        kept = np.unique(joint.corners.instants[is_original])
        corners = joint.corners.of_instants(kept)
        state = refine(corners, joint.state.of_instants(kept), CLOSE).state
        return Joint(
            corners, state, *(own[is_original] for own in (joint.moments, joint.placements, joint.apart))
        )

    @cached_property
    def _is_backed(self) -> bool:
        if any(camera.lens for camera in self._outcome.given):
            return True
        return not all(fits_at_other_focal(solo.corners, solo.state) for solo in self._distinct.solos())

    def _of_camera(self, index: int, name: str) -> Assessment:
        observations, held_out = self._observations.cameras[name], self._errors.held_out[index].mean
        own = outcome_of(self._outcome, self._outcome.joint, index)
        has_copies = self._distinct is not self._outcome.joint
        own = replace(own, distinct=outcome_of(self._outcome, self._distinct, index) if has_copies else own)
        if self._outcome.given[index].lens is not None:
            return assess_known(observations, own, held_out)
        return assess(
            observations,
            own,
            self._cameras[name],
            Evidence(self._errors.belief(index), held_out, self._is_backed),
        )
