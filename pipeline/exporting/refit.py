"""Find the closest camera among the models that a format has, and measure how close it is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from ...distortion import Camera, ModelError
from ...distortion.arrays import Array
from ...distortion.difference import pixel_grid
from ...distortion.framing import WIDEST
from ...distortion.registry import find_model
from ..result import Calibration
from .area import Samples, covered_hull, sample_image
from .exact import restate
from .fitting import Fit

# A richer model has to cut the error by a tenth, and none is tried once it is this small, in pixels.
_WORTHWHILE, _NEGLIGIBLE = 0.9, 0.005
_MARGINS = (0.01, 0.04, 0.12, 0.3)
_FEWEST_SAMPLES = 30


@dataclass(frozen=True)
class RefitError:
    """In pixels: how far the exported camera projects each ray from where the calibrated one does."""

    rms: float
    largest: float
    """Both over the covered area."""
    largest_in_image: float
    left_out: float
    """The share of the covered area that lies too far off the axis for the model, and is not counted."""


def closest_camera(calibration: Calibration, models: Sequence[str]) -> tuple[Camera, RefitError | None]:
    """The camera in one of `models`, which run from simple to rich. The error is None if it is exact."""
    camera = calibration.camera
    for model in sorted(models, key=lambda model: model != camera.model):
        if exact := restate(camera, model):
            return exact, None
    hull = covered_hull(calibration)
    coarse, fine = sample_image(camera, hull, 32), sample_image(camera, hull, 200)
    best: tuple[Camera, RefitError] | None = None
    simpler: Camera | None = None
    # The matrices are so small that BLAS threads would only wait for each other.
    with threadpool_limits(1):
        for model in models:
            on_angle = find_model(model).on_angle
            fits = _safe_fits(camera, model, _held(coarse, model), None if on_angle else simpler)
            measured = [(fit, _measure(fit, fine)) for fit in fits]
            if not measured:
                continue
            simpler, error = min(measured, key=lambda pair: pair[1].rms)
            if best is None or (error.left_out, error.rms) < (best[1].left_out, _WORTHWHILE * best[1].rms):
                best = simpler, error
            if best[1].largest < _NEGLIGIBLE and not best[1].left_out:
                break
    if best is None:
        raise ModelError(
            f"No model of this format can stand in for {camera.model} here. Export maps instead."
        )
    return best


def _held(samples: Samples, model: str) -> Samples:
    return samples if find_model(model).on_angle else samples[samples.rays[:, 2] >= np.cos(WIDEST)]


def _safe_fits(camera: Camera, model: str, samples: Samples, simpler: Camera | None) -> Iterator[Camera]:
    """Fits that have no fold or pole where the camera has none, and for a ratio nowhere in the image."""
    if samples.covered.sum() < _FEWEST_SAMPLES:
        return
    unfolded = samples.pixels
    if "k6" in find_model(model).warp.names:
        unfolded = np.vstack([unfolded, pixel_grid(camera.image_size, 16).reshape(-1, 2)])
    problem = Fit(camera, model, samples, unfolded)
    for start in problem.starts(simpler):
        for margin in _MARGINS:
            fit = problem.solve(start, margin, poleless=True)
            if _is_safe(fit, samples, unfolded):
                yield fit
                if problem.is_rational:
                    free = problem.solve(_parameters(fit), margin, poleless=False)
                    yield from [free] if _is_safe(free, samples, unfolded) else []
                break
            start = _parameters(fit)


def _parameters(camera: Camera) -> Array:
    return np.array([camera.fx, camera.fy, camera.cx, camera.cy, *camera.coefficients])


def _is_safe(fit: Camera, samples: Samples, unfolded: Array) -> bool:
    return bool(np.isfinite(fit.project(samples.rays)).all() and np.isfinite(fit.unproject(unfolded)).all())


def _measure(fit: Camera, samples: Samples) -> RefitError:
    held = _held(samples, fit.model)
    errors = np.nan_to_num(np.linalg.norm(fit.project(held.rays) - held.pixels, axis=1), nan=np.inf)
    counted = held.covered & held.even
    return RefitError(
        rms=float(np.sqrt(np.mean(errors[counted] ** 2))),
        largest=float(errors[held.covered].max()),
        largest_in_image=float(errors.max()),
        left_out=float(1 - counted.sum() / (samples.covered & samples.even).sum()),
    )
