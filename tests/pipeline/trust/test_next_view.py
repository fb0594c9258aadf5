"""`suggest_view`. benchmarks/guidance.py measures what following it gains, on ray-traced lenses."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from scenes import FISHEYE, SIMPLE, flat_board, for_opencv, simulate
from scipy.spatial.transform import Rotation

import lenswright as lw
from lenswright.distortion.difference import difference, pixel_grid
from lenswright.pipeline.trust.next_view.adviser import Adviser

PLAIN = {"model": "radial:4", "plain": True}
BOARD = flat_board()
TELEPHOTO = lw.Camera("radial:4", (1280, 960), 6000, 6000, 640, 480, (0.3, 0))


def placed(rotation, translation, board=BOARD):
    return Rotation.from_rotvec(rotation).apply(board) + translation


def in_view(camera, points):
    pixels = camera.project(points)
    return ((pixels >= 0) & (pixels <= np.subtract(camera.image_size, 1))).all(axis=1)


def with_board(observations, change):
    views = tuple(replace(view, board_points=change(view.board_points)) for view in observations.views)
    return replace(observations, views=views)


@pytest.mark.parametrize(
    ("camera", "model", "views"), [(SIMPLE, "auto", 3), (FISHEYE, "fisheye", 6), (TELEPHOTO, "radial:2", 8)]
)
def test_the_pose_can_be_held_and_seen_and_the_words_describe_it(camera, model, views):
    seen = []
    result = lw.calibrate(simulate(camera, views, size=0.4, record=seen, roll=10), model=model)
    points = placed(*lw.suggest_view(result))
    centre, normal = points.mean(axis=0), np.cross(points[1] - points[0], points[9] - points[0])
    tilt = np.degrees(np.arccos(normal @ centre / np.linalg.norm(normal) / np.linalg.norm(centre)))
    distances = [np.linalg.norm(view.mean(axis=0)) for view in seen]
    assert 30 < tilt <= 45
    assert 0.75 * min(distances) < np.linalg.norm(centre) < 1.1 * max(distances)
    assert in_view(camera, points).mean() > 0.55

    place, _, side = result.next_photo.partition("of the image")
    middle = camera.project(points[in_view(camera, points)]).mean(axis=0) / camera.image_size
    ninth = np.array([("right" in place) - ("left" in place), ("bottom" in place) - ("top" in place)])
    assert np.abs(middle - 0.5 - ninth / 3).max() < 0.2
    # The distance falls fastest towards the side that is named.
    distance, pixels = np.linalg.norm(points, axis=1), camera.project(points)
    slope = np.linalg.lstsq(np.c_[pixels, np.ones(len(pixels))], -distance, rcond=None)[0][:2]
    named = np.array([("right" in side) - ("left" in side), ("bottom" in side) - ("top" in side)])
    assert slope @ named > 0.8 * np.linalg.norm(slope) * np.linalg.norm(named)


def test_a_camera_that_sees_nothing_of_its_image_is_sent_to_where_its_boards_were():
    result = lw.calibrate(simulate(SIMPLE, 4), **PLAIN)
    seen = [placed(view.rotation, view.translation) for view in result.views]
    astray = lw.Camera("fisheye", SIMPLE.image_size, 20, 20, -5000, 480, (0, 0, 0, 0))
    centres = np.array([placed(*lw.suggest_view(replace(result, camera=astray))), *seen]).mean(axis=1)
    directions = centres / np.linalg.norm(centres, axis=1, keepdims=True)
    assert (directions[1:] @ directions[0]).max() > np.cos(np.radians(1))


def test_following_it_beats_as_many_free_views_by_opencvs_own_deviations():
    def deviations(observations):
        """Of fx, fy, cx, cy, k1 and k2."""
        flags = cv2.CALIB_ZERO_TANGENT_DIST
        return cv2.calibrateCameraExtended(*for_opencv(observations), None, None, flags=flags)[5][:6]

    ratios = []
    for seed in range(3):
        free, random = simulate(SIMPLE, 8, seed=seed, size=0.4), np.random.default_rng([seed, 1])
        guided = replace(free, views=free.views[:3])
        for index in range(5):
            points = placed(*lw.suggest_view(lw.calibrate(guided, **PLAIN)))
            seen = in_view(SIMPLE, points)
            pixels = SIMPLE.project(points[seen]) + random.normal(0, 0.1, (seen.sum(), 2))
            guided = replace(guided, views=(*guided.views, lw.View(f"next{index}", BOARD[seen], pixels)))
        ratios.append(deviations(guided) / deviations(free))
    assert np.exp(np.mean(np.log(ratios))) < 2 / 3


@pytest.mark.parametrize("lean", [(1, 0), (-1, 0), (0, 1), (0, -1)])
@pytest.mark.parametrize("mirrored", [False, True])
def test_boards_that_all_lean_one_way_call_for_another(lean, mirrored):
    board, pairs = (BOARD - BOARD.mean(axis=0)) * [-1 if mirrored else 1, 1, 1], []
    for degrees, x, y in ((35, -90, -70), (40, 90, -70), (45, -90, 70), (40, 90, 70)):
        turn = np.radians(degrees) * np.array([-lean[1], lean[0], 0])
        pairs.append((board, SIMPLE.project(placed(turn, [x, y, 450], BOARD - BOARD.mean(axis=0)))))
    result = lw.calibrate(pairs, image_size=SIMPLE.image_size, **PLAIN)
    normal = Rotation.from_rotvec(lw.suggest_view(result)[0]).apply([0, 0, 1])
    assert abs(normal @ Rotation.from_rotvec(turn).apply([0, 0, 1])) < np.cos(np.radians(30))


@pytest.fixture(scope="module")
def usual():
    return lw.calibrate(simulate(SIMPLE, 5, roll=10), **PLAIN)


def test_a_loaded_calibration_gets_the_same_view(tmp_path, usual):
    usual.save(tmp_path / "calibration.json")
    assert np.allclose(lw.suggest_view(lw.load(tmp_path)), lw.suggest_view(usual))


@pytest.mark.parametrize(
    ("change", "scale"),
    [
        (lambda board: board / 1000 + [3, -2, 0], 1e-3),
        (lambda board: board * [-1, 1, 1], 1),
        (lambda board: board[:, [0, 2, 1]], 1),
    ],
    ids=["in metres and shifted", "mirrored", "in the XZ plane"],
)
def test_the_board_lands_in_the_same_place_however_its_points_are_given(change, scale, usual):
    changed = lw.calibrate(with_board(usual.observations, change), **PLAIN)
    expected, found = placed(*lw.suggest_view(usual)), placed(*lw.suggest_view(changed), change(BOARD))
    assert changed.next_photo == usual.next_photo
    assert np.allclose(found / scale, expected, atol=3)


@pytest.mark.parametrize("pixel_aspect", ["free", 1.0])
def test_a_board_that_was_never_turned_is_turned(pixel_aspect):
    square = replace(SIMPLE, fy=SIMPLE.fx)
    result = lw.calibrate(simulate(square, 20, roll=0, facing=False), pixel_aspect=pixel_aspect, **PLAIN)
    points = placed(*lw.suggest_view(result))
    across, down, _ = np.abs(points[1] - points[0])
    assert (down > across, "turned by 90°" in result.next_photo) == (True, True)


def test_it_is_seldom_turned_once_its_stretch_is_known():
    results = [
        lw.calibrate(simulate(SIMPLE, 20, seed=seed), pixel_aspect=1.002, **PLAIN) for seed in range(8)
    ]
    assert sum("turned" in result.next_photo for result in results) <= 3


def test_the_forecast_error_is_of_the_size_of_the_true_one():
    ratios = []
    for seed in range(3):
        result = lw.calibrate(simulate(SIMPLE, 20, noise=0.3, seed=seed), model="fisheye+decentring")
        misses = difference(SIMPLE, result.camera, pixel_grid(SIMPLE.image_size, 24))
        forecast = Adviser(result.camera, result.observations, result.views).forecast.error
        ratios.append(np.sqrt((misses**2).sum(axis=-1).mean()) / forecast)
    assert 0.4 < np.median(ratios) < 2


def test_a_camera_without_views_is_refused():
    with pytest.raises(lw.CalibrationError, match="holds none"):
        lw.suggest_view(lw.Calibration(SIMPLE))
    with pytest.raises(lw.ModelError, match="Read the file with `load`"):
        lw.suggest_view("calibration.json")
