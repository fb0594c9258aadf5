"""Gathers the facts about a fit and turns them into a verdict."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...detection import Finding, Observations
from ...distortion import Camera
from ...distortion.difference import pixel_grid
from ..effects.effect import Scene
from ..effects.registry import describe
from ..errors import CalibrationError
from ..options import AUTO, FitOptions
from ..record import FittedEffect, Uncertainty, Verdict
from ..selection.cross_validation import Folds
from ..selection.outcome import Outcome
from ..selection.repeats import distinct_views, find_originals
from ..selection.screening import FLEXIBLE
from ..solver.ladder import Ladder
from ..solver.normal import Elimination
from ..solver.refine import CLOSE, refine
from ..solver.state import State
from ..solver.threads import numerics
from .checks.facts import Facts
from .checks.registry import run_checks
from .coverage import measure_coverage
from .uncertainty import MAP_COLUMNS, estimate_errors

_VERDICTS: dict[str | None, Verdict] = {"unusable": "unusable", "weak": "weak", "note": "good"}
"""By severity, the gravest first."""


@dataclass(frozen=True, eq=False)
class Assessment:
    held_out: float
    uncertainty: Uncertainty
    effects: tuple[FittedEffect, ...]
    verdict: Verdict
    findings: tuple[Finding, ...]


def assess(observations: Observations, everything: Outcome, camera: Camera) -> Assessment:
    with numerics():
        outcome = _distinct(everything)
        corners, state = outcome.corners, outcome.state.with_free_focal()
        folds = Folds(Elimination.at(corners, state))
        held_out = folds.held_out()
        coverage = measure_coverage(corners, state, camera, [observations.views[i] for i in corners.inputs])
        visible = coverage.visible.holds(pixel_grid(corners.image_size, MAP_COLUMNS))
        errors = estimate_errors(outcome, camera, folds, held_out, visible)
        effects = (
            ()
            if outcome.options.plain
            else describe(Scene(corners, state, outcome.options, observations.unit))
        )
        facts = Facts(
            observations, everything, outcome, camera, effects, errors, coverage, _flexible(outcome)
        )
        found = run_checks(facts)
    found += [replace(finding, severity="note") for finding in observations.findings]
    found.sort(key=lambda finding: list(_VERDICTS).index(finding.severity))
    verdict = _VERDICTS[found[0].severity] if found else "good"
    # The ranking has scored the chosen model already, and one model has one score.
    ranked = [
        row.held_out for row in outcome.ranking if row.model == camera.model and row.held_out is not None
    ]
    return Assessment(
        ranked[0] if ranked else held_out.mean, errors.uncertainty, effects, verdict, tuple(found)
    )


def _distinct(outcome: Outcome) -> Outcome:
    """A plain fit counts every view, but its uncertainty must not."""
    if not outcome.options.plain:
        return outcome.distinct or outcome
    distinct = distinct_views(find_originals(outcome.corners))
    if distinct.all():
        return outcome
    corners = outcome.corners.of_instants(distinct)
    return replace(
        outcome, corners=corners, state=refine(corners, outcome.state.of_instants(distinct), CLOSE).state
    )


def _flexible(outcome: Outcome) -> State | None:
    if outcome.options.model == AUTO:
        return None
    try:
        return outcome.reference or Ladder(outcome.corners, FitOptions()).fit(FLEXIBLE).state
    except CalibrationError:
        return None
