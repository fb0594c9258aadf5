import cv2
import numpy as np
import pytest
from rendered_rig import stereo_rig, transform
from scipy.optimize import least_squares

from lenswright.distortion import Camera, ModelError, Rig

STEREO = stereo_rig()
LEFT = STEREO.cameras["left"]
CAMERAS = {
    "usual": LEFT,
    "long": Camera("geometric:4", (800, 600), 3000, 3010, 400, 300, (0.3, 0, 0.2, 0), skew=2),
    "fisheye": Camera("fisheye", (640, 480), 130, 130, 320, 240, (0.02, -0.01, 0, 0)),
}
# The fisheye looks away, and sees the points past 90° from its axis.
POSES = [np.eye(4), transform((0, -20, 90), (300, 20, 0)), transform((0, -95, 0), (-200, 0, 0))]
MIXED = Rig(CAMERAS, dict(zip(CAMERAS, np.linalg.inv(POSES), strict=True)))
POINTS = np.random.default_rng(0).normal((0, 0, 800), 30, (4, 5, 3))


def pixels_of(points, rig=MIXED):
    places = rig.camera_from_reference.items()
    return {name: rig.cameras[name].project(points @ own[:3, :3].T + own[:3, 3]) for name, own in places}


def test_any_two_cameras_find_a_point_and_one_does_not():
    pixels = pixels_of(POINTS)
    pixels["usual"][0] = pixels["long"][1] = pixels["fisheye"][2] = pixels["long"][2, 0] = np.nan
    expected = POINTS.copy()
    expected[2, 0] = np.nan
    np.testing.assert_allclose(MIXED.triangulate(pixels), expected, atol=1e-5)


def test_it_is_the_least_error_in_pixels():
    random = np.random.default_rng(1)
    noisy = {name: own + random.normal(0, 3, own.shape) for name, own in pixels_of(POINTS[0]).items()}
    for index, found in enumerate(MIXED.triangulate(noisy)):

        def errors(point, index=index):
            return np.concatenate([own - noisy[name][index] for name, own in pixels_of(point).items()])

        best = least_squares(errors, POINTS[0, index], "3-point", xtol=1e-14, ftol=1e-14).x
        np.testing.assert_allclose(found, best, atol=1e-3)


def test_it_agrees_with_opencv_from_near_to_very_far():
    points = np.array([0.1, -0.2, 1]) * np.geomspace(200, 1e7, 12)[:, None]
    pixels = pixels_of(points, STEREO)
    rays = [STEREO.cameras[name].unproject(own) for name, own in pixels.items()]
    places = [own[:3] for own in STEREO.camera_from_reference.values()]
    theirs = cv2.triangulatePoints(*places, *((own[:, :2] / own[:, 2:]).T for own in rays))
    np.testing.assert_allclose(STEREO.triangulate(pixels), (theirs[:3] / theirs[3]).T, rtol=1e-5)


def test_rays_that_do_not_meet_ahead_give_nan():
    parallel = Rig({"a": LEFT, "b": LEFT}, {"a": np.eye(4), "b": transform(translation=(-60, 0, 0))})
    found = parallel.triangulate({"a": [300, 200], "b": [[280, 200], [300, 200], [320, 200], [np.inf, 0]]})
    assert np.isnan(found).all(axis=1).tolist() == [False, True, True, True]
    # These lines cross between the cameras: ahead of one, and behind the other.
    for lens in (LEFT, Camera("fisheye", (640, 480), 70, 70, 320, 240, (0, 0, 0, 0))):
        in_line = Rig({"a": LEFT, "b": lens}, {"a": np.eye(4), "b": transform(translation=(0, 0, -500))})
        x = np.linspace(10, 120, 12)[:, None] * [1, 0.3, 0]
        pixels = {"a": LEFT.project(x + np.array([0, 0, 250])), "b": lens.project([0, 0, 250] - x)}
        assert np.isnan(in_line.triangulate(pixels)).all()
        assert np.isnan(in_line.triangulate(dict(reversed(pixels.items())))).all()
    beside = Rig({"a": lens, "b": lens}, parallel.camera_from_reference)
    points = np.random.default_rng(0).normal(0, 200, (50, 3))
    pixels = {"a": lens.project(points), "b": lens.project([60, 0, 0] - points)}
    assert np.isnan(beside.triangulate(pixels)).all()
    assert parallel.triangulate({"a": np.empty((0, 2)), "b": [1, 2]}).shape == (0, 3)


@pytest.mark.parametrize(
    ("pixels", "message"),
    [
        ({"left": [1, 2]}, "two cameras or more"),
        ([[1, 2], [3, 4]], '"left": pixels, "right": pixels'),
        ({"left": [1, 2], "rihgt": [1, 2]}, "no camera 'rihgt'. Choose from left, right"),
        ({"left": np.ones((3, 2)), "right": np.ones((4, 2))}, r"left \(3, 2\), right \(4, 2\)"),
        ({"left": [1, 2, 3], "right": [1, 2]}, r"shape \(..., 2\)"),
    ],
)
def test_wrong_pixels_are_named(pixels, message):
    with pytest.raises(ModelError, match=message):
        STEREO.triangulate(pixels)


@pytest.mark.parametrize(
    ("cameras", "places", "message"),
    [
        ({"a": LEFT}, {"a": np.eye(4)}, "two cameras or more"),
        ({"a": LEFT, 1: LEFT}, {}, "name is text"),
        ({"a": LEFT, "b": "b.json"}, {}, "b must be a Camera, not str"),
        (None, {"a": np.eye(4)}, "for each of a, b"),
        (None, {"a": POSES[1], "b": np.eye(4)}, "must be the identity"),
        (None, {"a": np.eye(4), "b": np.eye(3)}, "4x4"),
        (None, {"a": np.eye(4), "b": np.full((4, 4), np.nan)}, "finite"),
        (None, {"a": np.eye(4), "b": POSES[1].T}, "transposed"),
        (None, {"a": np.eye(4), "b": np.diag([1, 1, -1, 1])}, "mirrors"),
        (None, {"a": np.eye(4), "b": np.diag([1, 1.01, 1, 1])}, "scales"),
    ],
)
def test_an_impossible_rig_is_refused(cameras, places, message):
    with pytest.raises(ModelError, match=message):
        Rig(cameras or {"a": LEFT, "b": LEFT}, places)


def test_a_rounded_rotation_is_mended_and_the_order_is_the_cameras():
    places = Rig({"a": LEFT, "b": LEFT}, {"b": POSES[1].round(4), "a": np.eye(4)}).camera_from_reference
    assert list(places) == ["a", "b"]
    np.testing.assert_allclose(places["b"][:3, :3] @ places["b"][:3, :3].T, np.eye(3), atol=1e-14)
    np.testing.assert_allclose(places["b"], POSES[1], atol=1e-4)
