"""`to_opencv`, judged by OpenCV's own projection."""

import numpy as np
import pytest
from real_readers import opencv_project
from scenes import FISHEYE, ODIS, ODIS_RADIAL

import lenswright as lw


def distances(camera, arrays):
    """Between OpenCV's pixels and the camera's, over the image."""
    across, down = (np.linspace(0, side - 1, 41) for side in camera.image_size)
    pixels = np.dstack(np.meshgrid(across, down)).reshape(-1, 2)
    rays = camera.unproject(pixels)
    ahead = rays[:, 2] > 0.1
    projected = opencv_project(rays[ahead], arrays.K, arrays.D.ravel(), arrays.fisheye)
    return np.linalg.norm(projected - pixels[ahead], axis=1)


@pytest.mark.parametrize(("camera", "fisheye", "count"), [(ODIS_RADIAL, False, 5), (FISHEYE, True, 4)])
def test_a_model_that_opencv_has_is_exact(camera, fisheye, count):
    arrays = lw.to_opencv(camera)
    assert (arrays.fisheye, arrays.D.shape, arrays.error) == (fisheye, (1, count), None)
    assert distances(camera, arrays).max() < 1e-6


@pytest.mark.parametrize("model", ["opencv5", "fisheye"])
def test_a_refit_states_its_error(model):
    arrays = lw.to_opencv(lw.Calibration(ODIS), model=model)
    assert arrays.fisheye == (model == "fisheye")
    assert arrays.error.largest == pytest.approx(distances(ODIS, arrays).max(), rel=0.05)


@pytest.mark.parametrize(("focal", "fisheye"), [(600, False), (300, True)])
def test_only_a_wide_lens_on_the_angle_gets_the_fisheye_model(focal, fisheye):
    camera = lw.Camera("angle-radial:4", (640, 480), focal, focal, 320, 240, (0.05, 0.01))
    arrays = lw.to_opencv(camera)
    assert arrays.fisheye == fisheye
    assert distances(camera, arrays).max() < 0.01
