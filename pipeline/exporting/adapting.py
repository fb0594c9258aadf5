"""Carry a calibration's corners over to a cropped or scaled camera, so that its covered area stays known."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...distortion import Camera
from ..result import Calibration


def with_camera(calibration: Calibration, camera: Camera) -> Calibration:
    """`camera` differs from the calibration's own in its matrix and its image size only."""
    observations = calibration.observations
    if observations is not None:
        change = camera.matrix @ np.linalg.inv(calibration.camera.matrix)
        views = (
            replace(view, pixels=view.pixels @ change[:2, :2].T + change[:2, 2])
            for view in observations.views
        )
        observations = replace(observations, image_size=camera.image_size, views=tuple(views))
    return replace(calibration, camera=camera, observations=observations)
