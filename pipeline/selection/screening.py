"""Finds bad views and corners with a model flexible enough for any lens, before a model is chosen."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...distortion import ModelError
from ...distortion.arrays import Array
from ...distortion.models.registry import find_model
from ..effects.board import BOW, bow
from ..effects.proportions import free_stretch
from ..effects.wander import FEWEST_VIEWS as WANDER_VIEWS
from ..effects.wander import wandering
from ..errors import CalibrationError
from ..options import FitOptions
from ..solver.blocks.base import Block
from ..solver.corners import Corners
from ..solver.ladder import GOOD_FIT
from ..solver.normal import Elimination
from ..solver.refine import refine, settle_instants
from ..solver.runs import Mask
from ..solver.seeds import centred, neutral_lens, posed, scanned_focals
from ..solver.state import State
from .correction import empty_field
from .outliers import SUSPECT, cauchy_weights, errors_of, final_weights, noise_of, view_sizes, wary_weights

ROUGH, FLEXIBLE, RICHEST = "angle-radial:poly2", "fisheye+decentring", "angle-radial:poly8+decentring"
_PER_AXIS = {FLEXIBLE: "angle-geometric:poly4+decentring", RICHEST: "angle-geometric:poly8+decentring"}
FEWEST_VIEWS = 3
"""Zhang's closed form needs as many."""
# Enough for a lens to start from, even if several of them are bad.
_ROUGH_VIEWS = 32
_ROUGH_STARTS = 3
# No view is set aside for an error below this, however exact the others are.
_BAD_VIEW_PIXELS = 0.5
# An error of this share of the board's radius is no lens's: shuffled corners give about 1.
_GARBLED = 0.25
# This many times the typical wander admits a zoom of 10% and a centre 3% of the diagonal away.
_ANY_CAMERA = 30
# The share of the cost that a per-axis formula must save. Faults of a board save it far less.
_AXES_GAIN = 0.3
# The rim is this share of the corners, those furthest off the axis.
_RIM = 0.05
# A longer series must bring back at least this many of the rim's lost corners, and this share of them.
_RESCUED, _RESCUED_SHARE = 2, 0.3


@dataclass(frozen=True, eq=False)
class Screened:
    corners: Corners
    """The good views, with robust weights."""
    reference: State
    """The flexible model, fitted to them."""
    dropped: dict[int, str]
    """Why each bad view was set aside, by its index among the inputs."""


def screen(corners: Corners, options: FitOptions) -> Screened:
    dropped: dict[int, str] = {}

    def without(bad: Mask, cause: str) -> tuple[Corners, State]:
        typical = _view_errors(corners, state)
        for index, error in zip(corners.inputs[bad], typical[bad], strict=True):
            size = f"{error:.3g} px" if error < corners.diagonal else "far"
            dropped[int(index)] = f"its corners lie {size} from where the other views put them: {cause}"
        if (~bad).sum() < FEWEST_VIEWS:
            raise CalibrationError(
                f"Fewer than {FEWEST_VIEWS} views agree on one camera. Check that the corners are numbered "
                "as on the board, and that all photos come from one camera at one zoom and focus."
            )
        return corners.of_instants(~bad), state.of_instants(~bad).without(BOW)

    state = posed(corners, _rough_lens(corners, options), robust=True)
    if (garbled := _garbled(corners, state)).any():
        corners, state = without(garbled, "they are probably numbered wrongly")
    corners, state = _fit_flexible(corners, state)
    if _stands_out(corners, state).any():
        # A view may stand out only because no formula fits at the image's edge, or by another zoom.
        excuses: list[Block] = [empty_field(corners, state).with_spread(GOOD_FIT * corners.diagonal)]
        excuses += wandering(corners, state, _ANY_CAMERA) if len(corners) >= WANDER_VIEWS else []
        excused = reweighted(corners, state.having(*excuses), wary_weights, rounds=3)[1]
        if (bad := _stands_out(corners, excused)).any():
            corners, state = _fit_flexible(*without(bad, "wrong corners, a moving board, or another camera"))
    corners, state = _with_rim_rescued(*reweighted(corners, state, final_weights, rounds=2))
    return Screened(*_per_axis_if_needed(corners, state), dropped)


def reweighted(
    corners: Corners, state: State, weigh: Callable[[Corners, Array], Array], rounds: int
) -> tuple[Corners, State]:
    """Iteratively reweighted least squares."""
    for _ in range(rounds):
        residuals = state.residuals(corners)
        corners = corners.weighted(weigh(corners, residuals))
        state = replace(state, noise=noise_of(errors_of(residuals)))
        state = refine(corners, state, tolerance=1e-4, evaluations=15).state
    return corners, state


def _rough_lens(corners: Corners, options: FitOptions) -> State:
    """Tries focal lengths until one leads to a good fit."""
    model, sample = find_model(ROUGH), corners.sample(_ROUGH_VIEWS)
    hint = [options.focal] if options.focal else []
    found: list[tuple[float, State]] = []
    for focal in hint + scanned_focals(sample, model, options, robust=True)[:_ROUGH_STARTS]:
        lens = neutral_lens(model, centred(corners, focal), options)
        lens = lens.having(free_stretch(), *lens.blocks)
        state = posed(sample, lens, robust=True)
        sane = ~_garbled(sample, state)
        if sane.sum() < 2:
            continue
        with suppress(CalibrationError, ModelError):
            views, state = reweighted(
                sample.of_instants(sane), state.of_instants(sane), wary_weights, rounds=2
            )
            state.camera(corners.image_size)
            noise = noise_of(errors_of(state.residuals(views)))
            found.append((noise, state))
            if noise < GOOD_FIT * corners.diagonal:
                break
    if not found:
        raise CalibrationError(
            "The corners do not look like a flat board seen by a camera. Check that each pixel is paired "
            "with its own board point, and that the image size is right."
        )
    return min(found, key=lambda entry: entry[0])[1]


def _fit_flexible(corners: Corners, state: State) -> tuple[Corners, State]:
    state = state.promoted(find_model(FLEXIBLE))
    # The first poses differ in quality, so each view is weighted on its own scale.
    scales = corners.runs.repeat(_view_errors(corners, state)) + 1e-9
    corners = corners.weighted(cauchy_weights(errors_of(state.residuals(corners)), scales))
    state = settle_instants(corners, state, slack=0.01, rounds=5).state
    return reweighted(corners, state.having(bow(corners)), wary_weights, rounds=2)


def _with_rim_rescued(corners: Corners, state: State) -> tuple[Corners, State]:
    """Where f(r) bends sharply in the last few degrees, a short series takes the corners for outliers.

    They get full weight in a long one, and stay if it explains several of them.
    """
    angles = state.angles(corners)
    rim = angles > np.quantile(angles, 1 - _RIM)
    lost = (rim & ~corners.kept).sum()
    if lost < _RESCUED:
        return corners, state
    trial = corners.weighted(np.where(rim, 1.0, corners.weights))
    richer = refine(trial, state.promoted(find_model(RICHEST)), tolerance=1e-4, evaluations=15).state
    trial, richer = reweighted(trial, richer, wary_weights, rounds=1)
    trial, richer = reweighted(trial, richer, final_weights, rounds=2)
    rescued = lost - (rim & ~trial.kept).sum()
    return (trial, richer) if rescued >= max(_RESCUED, _RESCUED_SHARE * lost) else (corners, state)


def _per_axis_if_needed(corners: Corners, state: State) -> tuple[Corners, State]:
    """Where the axes differ much, a radial formula and its remainders would hide the pixels' aspect."""
    start = state.promoted(find_model(_PER_AXIS[state.model.name]))
    cost = Elimination.at(corners, start).posterior()
    if -cost.step() @ cost.gradient < _AXES_GAIN * cost.cost:
        return corners, state
    return reweighted(corners, start, final_weights, rounds=3)


def _view_errors(corners: Corners, state: State) -> Array:
    return corners.runs.medians(errors_of(state.residuals(corners)))


def _garbled(corners: Corners, state: State) -> Mask:
    """Views that no pose explains, with errors on the scale of the board itself."""
    return _view_errors(corners, state) >= _GARBLED * view_sizes(corners)


def _stands_out(corners: Corners, state: State) -> Mask:
    typical = _view_errors(corners, state)
    return typical > max(SUSPECT * float(np.median(typical)), _BAD_VIEW_PIXELS)
