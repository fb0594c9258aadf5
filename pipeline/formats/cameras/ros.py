"""Write ROS's camera_info YAML. `matrices` reads it."""

from __future__ import annotations

import json

import numpy as np
from numpy.typing import ArrayLike

from ....distortion import Camera
from .stored import Details, spell

MODELS = {"opencv5": "plumb_bob", "opencv8": "rational_polynomial", "fisheye": "equidistant"}


def write(camera: Camera, details: Details) -> str:
    width, height = camera.image_size
    return (
        f"image_width: {width}\n"
        f"image_height: {height}\n"
        f"camera_name: {json.dumps(details.name or 'camera', ensure_ascii=False)}\n"
        + _matrix("camera_matrix", camera.matrix)
        + f"distortion_model: {MODELS[camera.model]}\n"
        + _matrix("distortion_coefficients", [camera.coefficients])
        + _matrix("rectification_matrix", np.eye(3))
        + _matrix("projection_matrix", np.column_stack([details.undistorted, np.zeros(3)]))
    )


def _matrix(key: str, values: ArrayLike) -> str:
    rows, columns = np.shape(values)
    return f"{key}:\n  rows: {rows}\n  cols: {columns}\n  data: [{spell(np.ravel(values))}]\n"
