from dataclasses import replace

import cv2
import numpy as np
import pytest
from scenes import FISHEYE, ODIS

from lenswright.distortion import Camera, ModelError

PINCUSHION = Camera("opencv5", (320, 240), 300, 310, 150, 130, (0.2, 0.05, 0.01, -0.01, 0))
FOLDED = Camera("radial:2", (320, 240), 150, 150, 160, 120, (-0.2,))
SIZES = [None, (300, 100), (100, 300)]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("camera", [ODIS, PINCUSHION, FOLDED])
def test_crop_is_wholly_valid_and_cannot_be_wider(camera, size):
    maps = camera.undistortion_maps("crop", size=size)
    assert maps.valid.all()
    height, width = maps.valid.shape
    wider = np.dstack(
        np.meshgrid(*(np.linspace(-0.005, 1.005, 99) * (side - 1) for side in (width, height)), 1)
    )
    pixels = camera.project(wider @ np.linalg.inv(maps.camera_matrix).T)
    assert not ((pixels >= 0) & (pixels <= np.subtract(camera.image_size, 1))).all()


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("camera", [ODIS, PINCUSHION, FOLDED])
def test_full_holds_everything_seen_and_touches_the_frame(camera, size):
    pixels = np.dstack(np.meshgrid(np.arange(320), np.arange(240)))
    back = camera.redistortion_maps("full", size=size)
    assert (back.valid == np.isfinite(camera.unproject(pixels)[..., 0])).all()
    shown = camera.undistortion_maps("full", size=size).valid
    # At a fold the photo's last pixel is spread over many, so it is the output that must be looked at.
    assert (shown[:3].any() and shown[-3:].any()) or (shown[:, :3].any() and shown[:, -3:].any())


@pytest.mark.parametrize("options", [{"framing": "crop"}, {"framing": "full"}, {"fov": 100}, {}])
def test_nothing_is_stretched(options):
    matrix = ODIS.undistortion_maps(size=(400, 100), **options).camera_matrix
    assert matrix[0, 0] / matrix[1, 1] == pytest.approx(ODIS.fx / ODIS.fy, rel=1e-12)


def test_same_keeps_the_matrix_and_grows_the_canvas_about_its_middle():
    assert (ODIS.undistortion_maps().camera_matrix == ODIS.matrix).all()
    larger = ODIS.undistortion_maps(size=(340, 280))
    np.testing.assert_allclose(larger.map_x[20:-20, 10:-10], ODIS.undistortion_maps().map_x, atol=1e-3)


def test_field_of_view_is_what_opencv_measures():
    matrix = FISHEYE.undistortion_maps(size=(300, 200), fov=140).camera_matrix
    assert cv2.calibrationMatrixValues(matrix, (300, 200), 1, 1)[0] == pytest.approx(140, abs=1e-3)


def test_a_lens_past_180_degrees_is_framed_up_to_80_degrees():
    assert FISHEYE.undistortion_maps("crop", size=(200, 200)).valid.all()
    matrix = FISHEYE.undistortion_maps("full", size=(201, 201)).camera_matrix
    assert np.degrees(np.arctan(100 / matrix[1, 1])) == pytest.approx(80)


@pytest.mark.parametrize(
    "options", [{"framing": "wide"}, {"fov": 180}, {"fov": float("nan")}, {"framing": "crop", "fov": 90}]
)
def test_an_impossible_view_is_refused(options):
    with pytest.raises(ModelError):
        ODIS.undistortion_maps(**options)


def test_a_camera_that_is_valid_nowhere_in_its_image_has_no_frame():
    with pytest.raises(ModelError, match="valid nowhere"):
        replace(FOLDED, cx=5000).undistortion_maps("crop")


def test_resized_and_cropped_cameras_follow_the_pixels():
    camera = replace(ODIS, model="pixel-geometric:4", skew=2)
    ray = camera.unproject([201.0, 77.0])
    u, v = np.meshgrid(np.arange(320), np.arange(240))
    spot = np.exp(-((u - 201) ** 2 + (v - 77) ** 2) / 50)
    for image, adapted in (
        (cv2.resize(spot, (160, 60), interpolation=cv2.INTER_AREA), camera.resized((160, 60))),
        (spot[30:130, 100:300], camera.cropped((200, 100), (100, 30))),
        (spot[30:210], camera.cropped((320, 180))),
    ):
        moments = cv2.moments(image)
        centroid = np.array([moments["m10"], moments["m01"]]) / moments["m00"]
        assert adapted.image_size == image.shape[::-1]
        np.testing.assert_allclose(adapted.project(ray), centroid, atol=1e-3)
    with pytest.raises(ModelError, match=r"300x100 at \(100, 0\).*320x240"):
        camera.cropped((300, 100), (100, 0))
