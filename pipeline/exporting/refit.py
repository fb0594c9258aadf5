"""Find the closest camera among the models that a format has, and measure how close it is."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...detection.support.blas import single_threaded_blas
from ...distortion import Camera, ModelError
from ...distortion.arrays import Array
from ...distortion.maps.framing import WIDEST
from ...distortion.models.registry import find_model, is_replaced, is_wide_angle
from ...distortion.profile import model_of
from ..formats.tool import LensWriter
from ..result import Calibration
from .approximation import Approximation, parameters_of
from .area import Samples, covered_hull, sample_image
from .exact import restate
from .turning import best_turn, with_cost_of_turn

WARN_ABOVE = 0.1
"""Pixels of error in a refit. Below this it is good enough, and no camera is turned to lessen it."""
# A richer model has to cut the error by a tenth, and none is tried once it is this small, in pixels.
_WORTHWHILE, _NEGLIGIBLE = 0.9, 0.005
# Accuracy is not given up to hold this much more of the covered area.
_SLIVER = 0.01
# How far folds are kept off. A wider margin costs accuracy, so each is tried only if the last was not safe.
_MARGINS = (0.01, 0.04, 0.12, 0.3)
# The richest model has 18 parameters, which fewer samples would not pin down.
_FEWEST_SAMPLES = 30
# Samples along the image's longer side: few to fit quickly, and many to state the error truly.
_TO_FIT, _TO_MEASURE = 32, 200
# To follow a camera that folds, the fit is free to fold past this share of the camera's own valid angle.
_UNFOLDED_SHARE = 0.85


@dataclass(frozen=True)
class RefitError:
    """In pixels: how far the exported camera projects each ray from where the calibrated one does."""

    rms: float
    largest: float
    """Both over the covered area."""
    largest_in_image: float
    left_out: float
    """The share of the covered area that lies too far off the axis for the model, and is not counted."""


@dataclass(frozen=True, eq=False)
class Refit:
    camera: Camera
    error: RefitError | None = None
    """None if it is exact."""
    turn: Array = field(default_factory=lambda: np.eye(3))
    """From the calibrated camera's frame to this one's."""


class _Measured(NamedTuple):
    camera: Camera
    error: RefitError


class _Goal(NamedTuple):
    """The camera to follow. Fits use the `coarse` samples of it, and are measured on the `fine` ones."""

    camera: Camera
    coarse: Samples
    fine: Samples
    with_skew: Collection[str]
    """The models that may have skew."""

    def turned(self, turn: Array) -> _Goal:
        return self._replace(coarse=self.coarse.turned(turn), fine=self.fine.turned(turn))


def refit_for(
    calibration: Calibration, writer: LensWriter, wanted: str | None, *, may_turn: bool = False
) -> Refit:
    """An unusual model is taken only on request, or for a camera in a wide-angle model."""
    camera, models = calibration.camera, allowed_models(writer.models, wanted)
    candidates = [model for model in models if wanted is not None or model not in writer.unusual_models]
    if wanted is None and is_wide_angle(camera.model):
        if exact := exact_camera(camera, models, writer.models_with_skew):
            return Refit(exact)
        # Its own model may need a refit too, for its skew, its field, or a coefficient out of range.
        own = find_model(camera.model).name
        candidates = [own, *candidates] if own in models else candidates
    return closest_camera(calibration, candidates, writer.models_with_skew, may_turn=may_turn)


def allowed_models(models: Mapping[str, str], wanted: str | None) -> list[str]:
    """Our name for the `wanted` one of a format's models, or else for them all."""
    if wanted is None:
        return [model for model in models if not is_replaced(model)]
    chosen = [ours for ours, own in models.items() if str(wanted).strip().lower() in (ours, own.lower())]
    if not chosen:
        raise ModelError(f"The format has no model {wanted!r}. Choose from {', '.join(models.values())}.")
    if is_replaced(chosen[0]):
        raise ModelError(
            f"This needs the built-in {chosen[0]}, but a registered model has that name. Rename it."
        )
    return chosen


def exact_camera(camera: Camera, models: Sequence[str], with_skew: Collection[str] = ()) -> Camera | None:
    """The camera in its own model if that is among `models`, or else in the first that holds it."""
    own_first = sorted(models, key=lambda model: model != camera.model)
    restated = (restate(camera, model, holds_skew=model in with_skew) for model in own_first)
    return next(filter(None, restated), None)


def closest_camera(
    calibration: Calibration,
    models: Sequence[str],
    with_skew: Collection[str] = (),
    *,
    may_turn: bool = False,
) -> Refit:
    """The camera in one of `models`, which run from simple to rich."""
    camera = calibration.camera
    if exact := exact_camera(camera, models, with_skew):
        return Refit(exact)
    hull = covered_hull(calibration)
    fine = sample_image(camera, hull, _TO_MEASURE)
    goal = _Goal(camera, sample_image(camera, hull, _TO_FIT), fine, with_skew)
    # A pinhole that leaves out part of the covered area cannot beat a model on the angle.
    on_angle = [model for model in models if find_model(model).on_angle]
    pinholes = [model for model in models if model not in on_angle]
    is_too_wide = _left_out(fine, _within_pinhole(fine)) > _SLIVER
    # The matrices are so small that BLAS threads would only wait for each other.
    with single_threaded_blas():
        for group in (on_angle, pinholes) if is_too_wide else (models,):
            fits, best = _climb(group, goal)
            if best is None:
                continue
            if may_turn and best.error.largest > WARN_ABOVE:
                return _turned_if_better(best, fits, goal)
            return Refit(*best)
    raise ModelError(
        f"Cannot fit {' or '.join(models)} to this {camera.model} camera without a fold in the "
        "image. Choose another model or format, or export maps."
    )


def _climb(models: Sequence[str], goal: _Goal) -> tuple[list[Camera], _Measured | None]:
    """The fit of each model until one is close enough, and the best. A pinhole starts from the last one."""
    fits, best, simpler = [], None, None
    for model in models:
        on_angle = find_model(model).on_angle
        found = _closest_in(model, goal, None if on_angle else simpler)
        if found is None:
            continue
        fits.append(found.camera)
        simpler = simpler if on_angle else found.camera
        if best is None or _is_better(found.error, best.error):
            best = found
        if best.error.largest < _NEGLIGIBLE and not best.error.left_out:
            break
    return fits, best


def _turned_if_better(unturned: _Measured, fits: Sequence[Camera], goal: _Goal) -> Refit:
    refit, to_beat = Refit(*unturned), unturned.error
    for fit in fits:
        turn = best_turn(fit, _within_reach(goal.coarse, fit.model))
        if found := _closest_in(fit.model, goal.turned(turn), fit):
            charged = replace(found.error, rms=with_cost_of_turn(found.error.rms, turn))
            if _is_better(charged, to_beat):
                refit, to_beat = Refit(*found, turn), charged
    return refit


def _closest_in(model: str, goal: _Goal, start: Camera | None) -> _Measured | None:
    """None if every fit folds."""
    camera, coarse, fine, with_skew = goal
    shear = camera.skew / camera.fy if model in with_skew else 0.0
    samples = _unsheared(_within_reach(coarse, model), shear, camera.cy)
    fits = (_sheared(fit, shear, camera.cy) for fit in _safe_fits(camera, model, samples, start))
    measured = (_Measured(fit, _measure(fit, fine)) for fit in fits)
    return min(measured, key=lambda own: own.error.rms, default=None)


def _is_better(error: RefitError, than: RefitError) -> bool:
    if abs(error.left_out - than.left_out) > _SLIVER:
        return error.left_out < than.left_out
    return error.rms < _WORTHWHILE * than.rms


def _within_reach(samples: Samples, model: str) -> Samples:
    return samples if find_model(model).on_angle else _within_pinhole(samples)


def _within_pinhole(samples: Samples) -> Samples:
    """A pinhole model cannot hold rays near 90° off the axis."""
    held = samples.rays[:, 2] >= np.cos(WIDEST)
    return samples if held.all() else samples[held]


def _left_out(samples: Samples, held: Samples) -> float:
    """The share of the covered area that `held` lacks."""
    area = (samples.covered & samples.even).sum()
    return float(1 - (held.covered & held.even).sum() / area) if area else 0.0


def _unsheared(samples: Samples, shear: float, cy: float) -> Samples:
    """Skew moves each row of pixels by `shear` times its distance from the row cy. A fit needs none."""
    u, v = samples.pixels.T
    return replace(samples, pixels=np.column_stack([u - shear * (v - cy), v]))


def _sheared(fit: Camera, shear: float, cy: float) -> Camera:
    return replace(fit, skew=shear * fit.fy, cx=fit.cx + shear * (fit.cy - cy))


def _safe_fits(camera: Camera, model: str, samples: Samples, simpler: Camera | None) -> Iterator[Camera]:
    """Fits that have no fold or pole where the camera has none, and for a ratio nowhere in the image."""
    unfolded = samples[samples.rays[:, 2] >= np.cos(_UNFOLDED_SHARE * camera.max_angle)]
    if min(samples.covered.sum(), len(unfolded.rays)) < _FEWEST_SAMPLES:
        return
    # With an absurd focal length, every ray rounds to the axis.
    if unfolded.rays[:, 2].min() == 1:
        return
    problem = Approximation(camera, model, samples, unfolded)
    for start in problem.starts(simpler):
        for margin in _MARGINS:
            fit = problem.solve(start, margin, poleless=True)
            if problem.is_safe(fit):
                yield fit
                if problem.is_rational:
                    free = problem.solve(parameters_of(fit), margin, poleless=False)
                    if problem.is_safe(free):
                        yield free
                break
            start = parameters_of(fit)


def _measure(fit: Camera, samples: Samples) -> RefitError:
    held = _within_reach(samples, fit.model)
    # Other tools apply the bare formula, past a fold too.
    model = model_of(fit)
    xd, yd = model.warp.apply(np.array(fit.coefficients), *model.projection.to_plane(*held.rays.T))
    u, v = fit.fx * xd + fit.skew * yd + fit.cx, fit.fy * yd + fit.cy
    errors = np.hypot(u - held.pixels[:, 0], v - held.pixels[:, 1])
    return RefitError(
        rms=float(np.sqrt(np.mean(errors[held.covered & held.even] ** 2))),
        largest=float(errors[held.covered].max()),
        largest_in_image=float(errors.max()),
        left_out=_left_out(samples, held),
    )
