"""`--model auto`: the plainest formula that held-out views cannot tell from the best."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...distortion import Camera, ModelError
from ...distortion.models.registry import find_model
from ..errors import CalibrationError
from ..record import Candidate
from ..solver.corners import Corners
from ..solver.normal import Elimination
from ..solver.refine import refine
from ..solver.seeds import with_estimated_distortion, with_model
from ..solver.state import State
from ..solver.threads import run_each
from .cross_validation import Folds, HeldOut
from .formulas import SAFE, Formula, formulas_for, widest_angle
from .outliers import errors_of, noise_of
from .outskirts import Outskirts

# With too few views to compare models, the ray angle is taken only where it fits better by this factor.
_PLAINLY_BETTER = 1.1
# Shares of the image beyond a fold that differ by less than this count as equal.
_SAME_MASK = 0.002
# A gain in held-out error below this share is worth neither a fold within the image nor running off.
_SMALL_GAIN = 0.03
# A formula runs off if it parts from a safer one by this share of the diagonal, which the verdict calls
# uncertain. Where two part by less, either is as often the truer.
_RUNNING_OFF = 0.002
# A coefficient within this many deviations of its neutral value is not established.
_ESTABLISHED = 2.0
# Nothing is simpler than a formula with this many coefficients, so those may be idle.
_FEWEST_COEFFICIENTS = 2
_ALIKE = "the axes do not differ measurably"
_RUNS_OFF = "it runs off beyond the photographed area"


@dataclass(frozen=True, eq=False)
class Choice:
    state: State
    ranking: tuple[Candidate, ...]
    reason: str


@dataclass(frozen=True, eq=False)
class _Fitted:
    formula: Formula
    candidate: Candidate
    state: State
    camera: Camera
    held_out: HeldOut
    masked: float
    """The share of the image that lies beyond the model's fold."""


def choose(
    corners: Corners, guide: State, executor: Executor | None, axes_differ: Callable[[], bool]
) -> Choice:
    """The formula of the first camera. `guide` is a fit of any model.

    `axes_differ` is asked only if a per-axis formula is in the lead.
    """
    views, widest = len(corners.first), widest_angle(corners.first, guide)
    formulas, outskirts = formulas_for(views, widest), Outskirts(corners.first, guide)
    try_one = partial(_try, corners, guide, outskirts, _rival_cost(corners, guide))
    # The long formulas take longest, and go first so that the workers finish together.
    trials = run_each(try_one, formulas[::-1], executor, "Comparing models")[::-1]
    ranking = [trial.candidate if isinstance(trial, _Fitted) else trial for trial in trials]
    fits = [trial for trial in trials if isinstance(trial, _Fitted)]
    sound = [fit for fit in fits if not fit.candidate.reason] or fits
    if not sound:
        raise CalibrationError(
            "No model fits these corners. Check the board's size and the corners' numbering."
        )
    if formulas == SAFE:
        chosen = min(
            sound, key=lambda fit: (fit.candidate.rms or 0) * _PLAINLY_BETTER**fit.state.model.on_angle
        )
        reason = f"{views} views are too few to compare models, so a safe, simple one is used."
        return Choice(chosen.state, tuple(ranking), reason)

    per_axis = [fit for fit in sound if _is_per_axis(fit)]
    symmetric = [fit for fit in sound if not _is_per_axis(fit)] or sound
    chosen, reason, runaways = _plainest_that_holds(symmetric, outskirts, widest, len(sound))
    barred = dict.fromkeys(runaways, _RUNS_OFF)
    if per_axis and _axes_are_worth_testing(per_axis, symmetric):
        if axes_differ():
            chosen, reason, runaways = _plainest_that_holds(per_axis, outskirts, widest, len(sound))
            barred |= dict.fromkeys(runaways, _RUNS_OFF)
        else:
            barred |= {fit.candidate: _ALIKE for fit in per_axis}
    ranking = [replace(row, reason=barred.get(row, row.reason)) for row in ranking]
    return Choice(chosen.state, tuple(ranking), reason)


def _rival_cost(corners: Corners, guide: State) -> float:
    """What the guide's own formula comes to in one step. Those far worse need no close fit."""
    start = with_estimated_distortion(corners.first, guide)
    quadratic = Elimination.at(corners, start).posterior()
    return quadratic.cost + float(quadratic.gradient @ quadratic.step())


def _axes_are_worth_testing(per_axis: list[_Fitted], symmetric: list[_Fitted]) -> bool:
    """Whether their gain is consistent across the views is for the test of the axes to say."""
    ours, theirs = (min(fits, key=_error_with_mask) for fits in (per_axis, symmetric))
    return _error_with_mask(ours) < _error_with_mask(theirs) and ours.held_out.leads(theirs.held_out)


def _error_with_mask(fit: _Fitted) -> float:
    """A gain where the boards were must outweigh the share of the image that a fold takes away."""
    return fit.held_out.mean * (1 + (_SMALL_GAIN + fit.masked if fit.masked > _SAME_MASK else 0))


def _plainest_that_holds(
    fits: list[_Fitted], outskirts: Outskirts, widest: float, tried: int
) -> tuple[_Fitted, str, list[Candidate]]:
    """As `_plainest`, passing over those that run off. They are returned too."""
    runaways = []
    chosen, reason = _plainest(fits, widest, tried)
    while _runs_off(chosen, fits, outskirts):
        runaways.append(chosen.candidate)
        fits = [fit for fit in fits if fit is not chosen]
        chosen, _ = _plainest(fits, widest, tried)
        reason = f"Of {tried} formulas, {chosen.candidate.model} is the best that holds beyond the boards."
    return chosen, reason, runaways


def _runs_off(fit: _Fitted, fits: list[_Fitted], outskirts: Outskirts) -> bool:
    """Whether it parts from the safest formula that could stand in for it.

    A long series can follow a faint ripple among the corners, and pay for it by swinging away outside.
    """
    stand_ins = [other for other in fits if _could_stand_in(other, fit)]
    safest = min([fit, *stand_ins], key=lambda other: outskirts.risk(other.state.model))
    return safest is not fit and outskirts.parting(fit.camera, safest.camera) > _RUNNING_OFF


def _could_stand_in(other: _Fitted, fit: _Fitted) -> bool:
    # A single radial term is too stiff for most lenses, and says nothing against a second.
    is_stiff = len(other.state.model.warp.functions[0].neutral) == 1
    return (
        not is_stiff
        and other.candidate.coefficients <= fit.candidate.coefficients
        and other.masked <= fit.masked + _SAME_MASK
        and not fit.held_out.leads(other.held_out, _SMALL_GAIN)
    )


def _plainest(fits: list[_Fitted], widest: float, tried: int) -> tuple[_Fitted, str]:
    """Of those that tie with the best: valid over most of the image, then widely read, then short."""
    best = min(fits, key=lambda fit: fit.held_out.mean)
    least_harmful = min(fits, key=_error_with_mask)
    steady = [fit for fit in fits if fit.masked <= least_harmful.masked + _SAME_MASK]
    leader = min(steady, key=lambda fit: fit.held_out.mean)
    tied = [fit for fit in steady if not leader.held_out.beats(fit.held_out)]

    def rank(fit: _Fitted) -> tuple[int, int]:
        # No other tool reads a formula that has a field, however usual it is.
        is_usual = fit.formula.is_usual(widest) and fit.state.correction is None
        return not is_usual, fit.candidate.coefficients

    peers = [fit for fit in tied if rank(fit) == min(map(rank, tied))]
    chosen = next(fit for fit in peers if not any(other.held_out.leads(fit.held_out) for other in peers))
    name = chosen.candidate.model
    if chosen is best:
        return chosen, f"Of {tried} formulas, {name} predicts held-out views best."
    if best not in steady:
        return chosen, f"Of {tried} formulas, {name} is the best that is valid over so much of the image."
    merit = "is simpler" if chosen.candidate.coefficients < best.candidate.coefficients else "is more usual"
    return chosen, f"{name} predicts held-out views as well as any of {tried} formulas, and {merit}."


def _try(
    corners: Corners, guide: State, outskirts: Outskirts, rival: float, formula: Formula
) -> _Fitted | Candidate:
    model, own = find_model(formula.name), corners.first
    candidate = Candidate(formula.name, len(model.warp.names))
    try:
        # The folds take one more step each, so the fit need not be closer.
        fit = refine(corners, with_model(own, guide, model), tolerance=3e-4, evaluations=20, rival=rival)
        state, folds = fit.state, Folds(fit.linear)
        camera, held_out = state.camera(corners.image_size), folds.held_out()
    except (CalibrationError, ModelError):
        return replace(candidate, reason="the fit failed")
    reason = None
    if camera.max_angle < state.widest_angle(own):
        reason = "it folds inside the photographed area"
    elif _is_left_free(own, state, folds):
        reason = "the photos leave most of its coefficients free"
    candidate = replace(candidate, rms=state.rms(own), held_out=held_out.mean, reason=reason)
    return _Fitted(formula, candidate, state, camera, held_out, outskirts.masked(camera))


def _is_left_free(corners: Corners, state: State, folds: Folds) -> bool:
    distortion = state.distortion
    if distortion.size <= _FEWEST_COEFFICIENTS:
        return False
    covariance = folds.posterior.inverse
    variances = covariance.diagonal()[state.layout.shared[distortion.key]]
    deviations = np.sqrt(variances) * noise_of(errors_of(state.residuals(corners)))
    is_established = np.abs(distortion.values - distortion.model.warp.neutral) > _ESTABLISHED * deviations
    return bool(is_established.mean() < 0.5)


def _is_per_axis(fit: _Fitted) -> bool:
    return len(fit.state.model.warp.functions) > 1
