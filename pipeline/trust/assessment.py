"""Gathers the facts about a fit and turns them into a verdict."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...detection import Finding, Observations
from ...distortion import Camera
from ...distortion.difference import pixel_grid
from ..effects.effect import Scene
from ..effects.registry import describe
from ..errors import CalibrationError
from ..options import AUTO, FitOptions
from ..progress import report
from ..record import FittedEffect, Uncertainty, Verdict
from ..selection.cross_validation import Folds
from ..selection.outcome import Outcome
from ..selection.repeats import distinct_views, find_originals
from ..selection.screening import FLEXIBLE
from ..solver.ladder import Ladder
from ..solver.normal import Elimination
from ..solver.refine import CLOSE, refine
from ..solver.runs import Indices
from ..solver.threads import numerics
from .checks.facts import Facts, Rival
from .checks.registry import run_checks
from .coverage import measure_coverage
from .uncertainty import MAP_COLUMNS, Belief, estimate_errors, wider_fit

_VERDICTS: dict[str | None, Verdict] = {"unusable": "unusable", "weak": "weak", "note": "good"}
"""By severity, the gravest first."""
# So many views, and so many corners, tell an RMS to a few per cent, where a misfit is a quarter.
_RIVAL_VIEWS, _RIVAL_CORNERS = 48, 8000


@dataclass(frozen=True, eq=False)
class Assessment:
    held_out: float
    uncertainty: Uncertainty | None
    effects: tuple[FittedEffect, ...]
    verdict: Verdict
    findings: tuple[Finding, ...]


class Evidence(NamedTuple):
    """What the fit says of a camera. For one of a rig, that is the joint fit."""

    belief: Belief
    held_out: float
    is_backed: bool = False
    """As in `Facts`."""


def assess(
    observations: Observations,
    everything: Outcome,
    camera: Camera,
    of_rig: Evidence | None = None,
) -> Assessment:
    report("Judging the camera")
    with numerics():
        originals = find_originals(everything.corners)
        outcome = _distinct(everything, originals)
        corners, state = outcome.corners, outcome.state.with_free_focal()
        belief, held_out, is_backed = of_rig or _own_evidence(outcome)
        coverage = measure_coverage(corners, state, camera, [observations.views[i] for i in corners.inputs])
        visible = coverage.visible.holds(pixel_grid(corners.image_size, MAP_COLUMNS))
        errors, effects = estimate_errors(corners, belief, camera, visible), _effects(observations, outcome)
        facts = Facts(
            observations,
            everything,
            outcome,
            camera,
            effects,
            errors,
            coverage,
            _rival(outcome),
            len(set(originals)),
            is_backed,
        )
        verdict, findings = judged([*run_checks(facts), *_as_notes(observations.findings)])
    # The ranking has scored the chosen model already, and one model has one score.
    ranked = [
        row.held_out for row in outcome.ranking if row.model == camera.model and row.held_out is not None
    ]
    return Assessment(ranked[0] if ranked else held_out, errors.uncertainty, effects, verdict, findings)


def assess_known(observations: Observations, everything: Outcome, held_out: float) -> Assessment:
    """A lens that was given is taken to be exact, and the photos need not determine it."""
    effects = _effects(observations, everything.distinct or everything)
    return Assessment(held_out, None, effects, *judged(_as_notes(observations.findings)))


def judged(findings: Iterable[Finding]) -> tuple[Verdict, tuple[Finding, ...]]:
    """The verdict, and the findings with the gravest first."""
    found = tuple(sorted(findings, key=lambda finding: list(_VERDICTS).index(finding.severity)))
    return (_VERDICTS[found[0].severity] if found else "good"), found


def _as_notes(findings: Iterable[Finding]) -> list[Finding]:
    return [replace(finding, severity="note") for finding in findings]


def _own_evidence(outcome: Outcome) -> Evidence:
    folds = Folds(Elimination.at(outcome.corners, outcome.state.with_free_focal()))
    return Evidence(wider_fit(outcome, folds), folds.held_out().mean)


def _effects(observations: Observations, outcome: Outcome) -> tuple[FittedEffect, ...]:
    if outcome.options.plain:
        return ()
    return describe(
        Scene(outcome.corners, outcome.state.with_free_focal(), outcome.options, observations.unit)
    )


def _distinct(outcome: Outcome, originals: Indices) -> Outcome:
    """A plain fit counts every view, but its uncertainty must not."""
    if outcome.distinct or not outcome.options.plain:
        return outcome.distinct or outcome
    distinct = distinct_views(originals)
    if distinct.all():
        return outcome
    corners = outcome.corners.of_instants(distinct)
    return replace(
        outcome, corners=corners, state=refine(corners, outcome.state.of_instants(distinct), CLOSE).state
    )


def _rival(outcome: Outcome) -> Rival | None:
    if outcome.options.model == AUTO:
        return None
    if outcome.reference:
        return Rival(outcome.corners, outcome.state, outcome.reference)
    enough = int(_RIVAL_CORNERS / outcome.corners.runs.counts.mean())
    chosen = outcome.corners.spread_instants(max(_RIVAL_VIEWS, enough))
    corners = outcome.corners.of_instants(chosen)
    try:
        flexible = Ladder(corners, FitOptions(), rough=True).fit(FLEXIBLE).state
    except CalibrationError:
        return None
    return Rival(corners, outcome.state.of_instants(chosen), flexible)
