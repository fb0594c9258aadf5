"""f(r) as numbers, in a measure of r that several cameras can share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..distortion import Camera
from ..distortion.arrays import Array
from ..distortion.models.functions.piecewise import Piecewise
from ..distortion.models.registry import FIELD
from ..distortion.profile import ideal_coordinates, model_of, scale_curves
from .radii import angle_at, own_radius, radius_at

_SAME = 1e-7


def formula_of(camera: Camera) -> Camera:
    """The camera without its correction field, which is no function of r."""
    return replace(camera, model=camera.model.removesuffix(FIELD), field=None) if camera.field else camera


def scales(camera: Camera, r: Array, on_angle: bool) -> Array:
    """(2, n): distorted over ideal radius along x and y; NaN where the camera is not valid."""
    own = own_radius(camera, r, on_angle)
    return np.asarray(scale_curves(camera, own) * own / r)


def is_symmetric(curve: Array) -> bool:
    """Whether (2, n) values are alike along x and y."""
    return bool(np.allclose(curve[0], curve[1], rtol=0, atol=_SAME, equal_nan=True))


def knot_radii(camera: Camera, axis: int, on_angle: bool) -> Array:
    """The ideal radii at which the function along this axis has its knots."""
    warp = model_of(camera).warp
    function = warp.functions[-axis] if warp.functions else None
    if not isinstance(function, Piecewise):
        return np.empty(0)
    knots: Array = function.knots[1:]
    if warp.inverse == "direct":
        # A reversed model places its knots on the distorted radius.
        pixels = camera.matrix[:2, 2] + np.outer(knots, camera.matrix[:2, axis])
        knots = ideal_coordinates(camera, pixels)[:, axis]
    return radius_at(angle_at(knots, model_of(camera).on_angle), on_angle)
