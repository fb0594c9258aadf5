"""A camera as the arrays that OpenCV's functions take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...distortion import Camera
from ...distortion.arrays import Array
from ..arguments import as_calibration
from ..formats.tools import opencv
from ..result import Calibration
from .refit import RefitError, allowed_models, closest_camera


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
        model: "opencv5", "opencv8", "opencv12", "opencv14" or "fisheye". By default the closest of them.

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
    refit = closest_camera(source, allowed_models(opencv.MODELS, model))
    camera, error = refit.camera, refit.error
    return OpenCVCamera(camera.matrix, np.array([camera.coefficients]), opencv.is_fisheye(camera), error)
