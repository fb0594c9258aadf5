"""Fit one of a format's models to a camera's own rays and pixels. The rays are never turned."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear

from ...distortion import Camera
from ...distortion.arrays import Array, central_differences
from ...distortion.difference import pixel_grid
from ...distortion.models.conventional import STARTS
from ...distortion.models.model import Model
from ...distortion.models.registry import find_model
from ...distortion.profile import model_of
from .area import Samples
from .tall_least_squares import minimise

# The parameters are fx, fy, cx, cy, then the model's coefficients.
_FX, _FY, _CX, _CY = range(4)
_FOCAL, _CENTRE, _COEFFICIENTS = slice(0, 2), slice(2, 4), slice(4, None)
# OpenCV's names for the terms in r², r⁴ and r⁶ above and below the fraction bar.
_NUMERATOR, _DENOMINATOR = ("k1", "k2", "k3"), ("k4", "k5", "k6")

# Outside the covered area the camera itself only extrapolates, so it guides the fit very gently there.
_OUTSIDE_WEIGHT = 0.01
# Samples along the edges hold down the largest error, at little cost in RMS.
_EDGE_WEIGHT = 0.4
# A penalty that is stiff from the start stalls the solver, so it is raised in steps. In focal lengths.
_STIFFNESS = (0.01, 0.2, 4.0, 80.0)
# The focal lengths stay above this share of the camera's, which keeps them from passing through zero.
_LEAST_FOCAL_SHARE = 0.2
# The penalty looks for folds at this many angles. The power puts them closer near the axis, for long lenses.
_PROBES, _PROBE_POWER = 200, 1.5
# A ratio is checked for poles on a grid of this many columns over the whole image.
_POLE_GRID_COLUMNS = 16


class _Penalty(NamedTuple):
    margin: float
    """The least slope of the distorted radius, and the share by which folds are kept past the image."""
    weight: float


class Approximation:
    """Least squares over fx, fy, cx, cy and the coefficients, with a penalty on folds."""

    def __init__(self, camera: Camera, model: str, samples: Samples, unfolded: Samples) -> None:
        """The fit is to be one-to-one over the `unfolded` samples, and a ratio over the whole image."""
        self._camera, self._model, self._samples = camera, find_model(model), samples
        projection = self._model.projection
        self.is_rational = _is_rational(self._model)
        self._x, self._y = projection.to_plane(*samples.rays.T)
        self._weights = np.where(samples.even, 1.0, _EDGE_WEIGHT)

        self._probe_angles = projection.angle(projection.reach) * np.linspace(0, 1, _PROBES) ** _PROBE_POWER
        self._probe_radii = self._probe_angles if self._model.on_angle else np.tan(self._probe_angles)

        self._unfolded_pixels = unfolded.pixels
        if self.is_rational:
            whole_image = pixel_grid(camera.image_size, _POLE_GRID_COLUMNS).reshape(-1, 2)
            self._unfolded_pixels = np.vstack([unfolded.pixels, whole_image])
        self._widest_angle = np.arccos(unfolded.rays[:, 2].min())
        self._farthest_radius = np.hypot(*self._normalised(self._unfolded_pixels).T).max()

    def starts(self, simpler: Camera | None) -> Iterator[Array]:
        """A simpler model's solution or the neutral lens, and more for models that have several minima."""
        warp = self._model.warp
        if simpler is None:
            yield parameters_of(self._camera, np.array(warp.neutral))
        else:
            yield parameters_of(simpler, warp.imitate(model_of(simpler).warp, np.array(simpler.coefficients)))
        if model_of(self._camera) is self._model and self._model.on_angle:
            yield parameters_of(self._camera)
        # A simpler ratio has had this start already.
        if self.is_rational and not (simpler and _is_rational(model_of(simpler))):
            yield parameters_of(self._camera, self._linear_estimate())
        for start in STARTS:
            if start.name in self._model.contains:
                yield parameters_of(self._camera, warp.imitate(start.warp, np.array(start.warp.neutral)))

    def solve(self, start: Array, margin: float, *, poleless: bool) -> Camera:
        """`margin` keeps folds away from the image; `poleless` keeps the denominator's terms positive."""
        lower, upper = self._bounds(poleless)
        parameters = np.clip(start, lower, upper)
        with np.errstate(all="ignore"):
            for stiffness in _STIFFNESS:
                penalty = _Penalty(margin, stiffness * self._camera.fx)
                parameters = minimise(
                    partial(self._residuals, penalty),
                    partial(self._linearised, penalty),
                    parameters,
                    (lower, upper),
                )
                if not self._folds(parameters[_COEFFICIENTS], margin).any():
                    break
        fx, fy, cx, cy, *coefficients = parameters
        return Camera(self._model.name, self._camera.image_size, fx, fy, cx, cy, tuple(coefficients))

    def is_safe(self, fit: Camera) -> bool:
        """The penalty looks at a few radii of the radial part. This is the real test."""
        if fit.max_angle < self._widest_angle:
            return False
        return bool(np.isfinite(fit.unproject(self._unfolded_pixels)).all())

    def _normalised(self, pixels: Array) -> Array:
        camera = self._camera
        return (pixels - (camera.cx, camera.cy)) / (camera.fx, camera.fy)

    def _bounds(self, poleless: bool) -> tuple[Array, Array]:
        focal = [_LEAST_FOCAL_SHARE * self._camera.fx, _LEAST_FOCAL_SHARE * self._camera.fy]
        least, most = self._model.ranges
        if poleless and self.is_rational:
            least[np.isin(self._model.warp.names, _DENOMINATOR)] = 0
        return np.array([*focal, -np.inf, -np.inf, *least]), np.array([*[np.inf] * 4, *most])

    def _residuals(self, penalty: _Penalty, parameters: Array) -> Array:
        coefficients = parameters[_COEFFICIENTS]
        errors = self._pixel_errors(parameters, *self._model.warp.apply(coefficients, self._x, self._y))
        folds = self._folds(coefficients, penalty.margin)
        return np.concatenate([*self._weighted(errors), penalty.weight * folds])

    def _linearised(self, penalty: _Penalty, parameters: Array) -> Array:
        """The residuals, then their slopes against each parameter."""
        coefficients, count = parameters[_COEFFICIENTS], len(parameters)
        xd, yd, _, by_coefficient = self._model.warp.linearise(coefficients, self._x, self._y)
        errors = self._pixel_errors(parameters, xd, yd)
        # The slope of arcsinh(e) is 1 / hypot(1, e).
        weights = np.where(self._samples.covered, self._weights, _OUTSIDE_WEIGHT / np.sqrt(1 + errors**2))
        # By parameter, then u or v, then sample.
        rows = np.zeros((1 + count, 2, len(xd)))
        rows[0], slopes = self._weighted(errors), rows[1:]
        slopes[_FX, 0], slopes[_FY, 1] = xd * weights[0], yd * weights[1]
        slopes[_CX, 0], slopes[_CY, 1] = weights
        slopes[_COEFFICIENTS] = by_coefficient.swapaxes(0, 1) * (parameters[_FOCAL, None] * weights)
        of_pixels = rows.reshape(1 + count, -1)

        folds = self._folds(coefficients, penalty.margin)
        if not folds.any():
            return of_pixels
        fold_slopes = central_differences(lambda k: self._folds(k, penalty.margin), coefficients)
        of_folds = np.vstack([folds, np.zeros((count - len(coefficients), len(folds))), fold_slopes])
        return np.hstack([of_pixels, penalty.weight * of_folds])

    def _pixel_errors(self, parameters: Array, xd: Array, yd: Array) -> Array:
        """(2, samples), from their distorted coordinates."""
        projected = np.array([xd, yd]) * parameters[_FOCAL, None] + parameters[_CENTRE, None]
        return np.asarray(projected - self._samples.pixels.T)

    def _weighted(self, errors: Array) -> Array:
        # Outside the covered area errors may be huge, and arcsinh lets them count by their logarithm.
        return np.where(self._samples.covered, self._weights * errors, _OUTSIDE_WEIGHT * np.arcsinh(errors))

    def _folds(self, coefficients: Array, margin: float) -> Array:
        """Positive where r f(r) all but stops rising, short of the farthest pixel or the widest ray."""
        distorted_radii = self._model.warp.radial_profile(coefficients, self._probe_radii)
        rise = np.diff(distorted_radii) / np.diff(self._probe_angles)
        too_flat = np.maximum(margin - rise, 0)
        # Each share is 1 where the curve has come as far as it must, and a fold does no harm past both.
        share_of_radius = np.maximum.accumulate(distorted_radii) / self._farthest_radius
        share_of_angle = self._probe_angles / self._widest_angle
        still_to_go = np.maximum(1 + margin - np.minimum(share_of_radius, share_of_angle)[:-1], 0)
        return np.asarray(np.arcsinh(too_flat) * still_to_go)

    def _linear_estimate(self) -> Array:
        """Multiplied by its denominator, a ratio of polynomials is linear in its coefficients.

        xd - x = x (k1 r² + k2 r⁴ + k3 r⁶) - xd (k4 r² + k5 r⁴ + k6 r⁶), and the same for y.
        """
        ideal, distorted = np.column_stack([self._x, self._y]), self._normalised(self._samples.pixels)
        r2 = self._x**2 + self._y**2
        powers = r2[:, None, None] ** np.arange(1, len(_NUMERATOR) + 1)
        terms = np.dstack([ideal[..., None] * powers, -distorted[..., None] * powers])
        # The multiplication inflates the errors of far samples, and 1 + r⁴ stands in for the denominator.
        r4 = powers[..., 1]
        weights = np.where(self._samples.covered, 1, _OUTSIDE_WEIGHT)[:, None] / (1 + r4)

        names = (*_NUMERATOR, *_DENOMINATOR)
        design = (terms * weights[..., None]).reshape(-1, len(names))
        goal = ((distorted - ideal) * weights).ravel()
        lower = [0 if name in _DENOMINATOR else -np.inf for name in names]
        solution = lsq_linear(design, goal, (lower, np.inf), method="bvls").x
        by_name = dict(zip(names, solution, strict=True))
        return np.array([by_name.get(name, 0.0) for name in self._model.warp.names])


def _is_rational(model: Model) -> bool:
    return _DENOMINATOR[-1] in model.warp.names and not model.on_angle


def parameters_of(camera: Camera, coefficients: Array | None = None) -> Array:
    """A start at the camera's intrinsics, with its own coefficients unless others are given."""
    k = camera.coefficients if coefficients is None else coefficients
    return np.array([camera.fx, camera.fy, camera.cx, camera.cy, *k])
