"""Write OpenCV's FileStorage. `matrices` reads it."""

from __future__ import annotations

from pathlib import Path

import cv2
import numpy as np

from ....distortion import Camera
from .stored import Details

MODELS = {name: name for name in ("opencv5", "opencv8", "opencv12", "opencv14", "fisheye")}


def write(camera: Camera, details: Details) -> str:
    storage = cv2.FileStorage(storage_suffix(details.path), cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
    storage.write("image_width", camera.image_size[0])
    storage.write("image_height", camera.image_size[1])
    storage.write("fisheye_model", int(camera.model == "fisheye"))
    storage.write("camera_matrix", camera.matrix)
    storage.write("distortion_coefficients", np.array([camera.coefficients]))
    return storage.releaseAndGetString()


def storage_suffix(path: Path) -> str:
    """The suffix by which FileStorage chooses its syntax."""
    return path.suffix.lower() if path.suffix.lower() in (".xml", ".json") else ".yml"
