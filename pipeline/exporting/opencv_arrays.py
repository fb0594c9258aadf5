"""A camera as the arrays that OpenCV's functions take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...distortion import Camera, ModelError
from ...distortion.arrays import Array
from ...distortion.difference import pixel_grid
from ...distortion.models.registry import find_model
from ..arguments import as_calibration
from ..formats.tools import opencv
from ..result import Calibration
from .refit import WARN_ABOVE, Refit, RefitError, allowed_models, closest_camera

# Up to this angle off the axis, a diagonal of 110°, users expect D to be for cv2.undistort.
_WIDEST_ORDINARY = np.radians(55)
# Of the grid on which the image's widest ray is sought.
_COLUMNS = 8


@dataclass(frozen=True, eq=False)
class OpenCVCamera:
    K: Array
    """The 3x3 camera matrix, without skew."""
    D: Array
    """(1, n) distortion coefficients in OpenCV's order."""
    fisheye: bool
    """Whether K and D are for the functions of `cv2.fisheye`. The others would misread them."""
    error: RefitError | None
    """None if K and D hold the camera exactly."""


def to_opencv(calibration: Calibration | Camera, *, model: str | None = None) -> OpenCVCamera:
    """OpenCV's camera matrix K and coefficients D. A model that OpenCV lacks is refitted.

    Args:
        calibration: A calibration, whose corners say where a refit matters, or a bare camera.
        model: "opencv5", "opencv8", "opencv12", "opencv14" or "fisheye". By default the closest of them,
            but for a lens of up to 110° not "fisheye" if another comes within 0.1 px.

    Returns:
        An object with `K` (3, 3), `D` (1, n), `fisheye`, which says whether they are for `cv2.fisheye`,
        and `error`. That is None if they are exact, or else has the refit's `rms` and `largest` error
        in pixels over the covered area.

    Raises:
        ModelError: `calibration` is none, `model` is not OpenCV's, or it cannot follow this camera.

    Example:
        >>> import lenswright as lw
        >>> camera = lw.Camera("radial:4", (640, 480), 500, 500, 320, 240, (-0.2, 0.05))
        >>> exact = lw.to_opencv(camera)
        >>> exact.D.tolist(), exact.fisheye, exact.error
        ([[-0.2, 0.05, 0.0, 0.0, 0.0]], False, None)
        >>> refitted = lw.to_opencv(lw.load("images/true-camera.json"), model="opencv5")
        >>> refitted.error.largest > 1  # this lens differs between its axes, which OpenCV cannot say
        True
    """
    source = as_calibration(calibration, "to_opencv")
    models = allowed_models(opencv.MODELS, model)
    refit = closest_camera(source, models)
    if model is None and opencv.is_fisheye(refit.camera) and _is_ordinary(source.camera):
        refit = _close_pinhole(source, [own for own in models if not find_model(own).on_angle]) or refit
    camera, error = refit.camera, refit.error
    return OpenCVCamera(camera.matrix, np.array([camera.coefficients]), opencv.is_fisheye(camera), error)


def _is_ordinary(camera: Camera) -> bool:
    """Whether a user would take it for a pinhole. Who names the model "fisheye" does not."""
    rays = camera.unproject(pixel_grid(camera.image_size, _COLUMNS))
    return camera.model != "fisheye" and not (rays[..., 2] < np.cos(_WIDEST_ORDINARY)).any()


def _close_pinhole(calibration: Calibration, models: Sequence[str]) -> Refit | None:
    try:
        refit = closest_camera(calibration, models)
    except ModelError:
        return None
    return refit if refit.error is None or refit.error.largest <= WARN_ABOVE else None
