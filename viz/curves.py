"""f(r) as numbers, in a measure of r that several cameras can share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..distortion import Camera
from ..distortion.arrays import Array
from ..distortion.functions.piecewise import Piecewise
from ..distortion.profile import ideal_coordinates, model_of, scale_curves
from ..distortion.registry import FIELD


def formula_of(camera: Camera) -> Camera:
    """The camera without its correction field, which is no function of r."""
    return replace(camera, model=camera.model.removesuffix(FIELD), field=None) if camera.field else camera


def shared_radius(camera: Camera, own: Array | float, on_angle: bool) -> Array:
    """The camera's own ideal radii as angles, if the plot is `on_angle`."""
    return np.asarray(np.arctan(own) if on_angle and not model_of(camera).on_angle else own)


def scales(camera: Camera, r: Array, on_angle: bool) -> Array:
    """(2, n): distorted over ideal radius along x and y; NaN where the camera is not valid."""
    if not on_angle or model_of(camera).on_angle:
        return scale_curves(camera, r)
    angles = np.maximum(r, 1e-9)
    tangents = np.where(angles < np.pi / 2, np.tan(angles), np.nan)
    return np.asarray(scale_curves(camera, tangents) * tangents / angles)


def knot_radii(camera: Camera, axis: int) -> Array:
    """The camera's own ideal radii at which the function along this axis has its knots."""
    warp = model_of(camera).warp
    function = warp.functions[-axis] if warp.functions else None
    if not isinstance(function, Piecewise):
        return np.empty(0)
    knots = np.asarray(function.knots[1:])
    if warp.inverse != "direct":
        return knots
    # A reversed model places its knots on the distorted radius.
    pixels = camera.matrix[:2, 2] + np.outer(knots, camera.matrix[:2, axis])
    return ideal_coordinates(camera, pixels)[:, axis]
