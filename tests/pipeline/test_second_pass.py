"""Photos are rendered through a known camera, and calibrated before and after the second pass."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest
from scenes import distance_between
from scipy.spatial.transform import Rotation

import lenswright as lw
from lenswright.detection.targets.render import board_points, render_photo
from lenswright.distortion import Camera
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.second_pass import first_fit, looked_again, second_pass

FISHEYE = Camera("fisheye", (480, 480), 140, 140.5, 242, 237, (-0.02, 0.004, 0, 0))
BARREL = Camera("radial:4", (480, 360), 270, 271, 243, 177, (-0.32, 0.11))
PLAIN = Camera("radial:4", (480, 360), 500, 500, 243, 177, (-0.1, 0))


@cache
def rendered(camera, spec, count, off_axis, distances):
    """Photos of boards all around the axis, and each one's true pixels. Distances are in board widths."""
    random, points = np.random.default_rng(0), board_points(spec)
    width, height = camera.image_size
    rays = camera.unproject(
        np.stack(np.meshgrid(np.arange(-1, width + 1), np.arange(-1, height + 1)), axis=-1)
    )
    photos, truths = [], []
    for index in range(count):
        azimuth = 2 * np.pi * index / count
        aim = Rotation.from_rotvec(
            np.radians(off_axis) * (index > 0) * np.array([np.cos(azimuth), np.sin(azimuth), 0])
        )
        turn = aim * Rotation.from_rotvec([*random.uniform(-0.5, 0.5, 2), 0])
        turn *= Rotation.from_euler("zx", [random.uniform(-3, 3), np.pi * spec.startswith("aprilgrid")])
        shift = aim.apply([0, 0, np.ptp(points) * random.uniform(*distances)]) - turn.apply(
            points.mean(axis=0)
        )
        photos.append(
            render_photo(
                spec,
                lambda p: rays[p[:, 0, 1].astype(int) + 1],
                (width, height),
                turn.as_rotvec(),
                shift,
                seed=index,
            )
        )
        truths.append(camera.project(turn.apply(points) + shift))
    return photos, truths


def fitted(inputs, camera, **options):
    return lw.calibrate(inputs, model=camera.model, plain=True, **options)


def pixels_of(observations):
    return np.vstack([view.pixels for view in observations.views])


def worst_error(observations, truths):
    pairs = zip(observations.views, truths, strict=True)
    distances = [
        np.linalg.norm(view.pixels[:, None] - truth, axis=2) for view, truth in pairs if not view.reason
    ]
    return max(np.nanmin(own, axis=1).max() for own in distances)


def test_a_fisheye_gains_boards_and_corners_at_its_rim_and_comes_closer_to_the_truth():
    photos, truths = rendered(FISHEYE, "6x4", 8, 50, (0.28, 0.6))
    first = fitted(photos, FISHEYE)
    again = second_pass(first, inputs=photos)
    before, after = (
        (FISHEYE.unproject(pixels_of(o))[:, 2] < np.cos(np.radians(70))).sum()
        for o in (first.observations, again)
    )
    assert after > before
    assert sum(not view.reason for view in again.views) > sum(view.used for view in first.views)
    assert worst_error(again, truths) < 0.3
    assert all(
        (view.board_points <= [5, 3, 0]).all() and (view.board_points >= 0).all() for view in again.views
    )
    errors = [
        distance_between(camera, FISHEYE, again) for camera in (first.camera, fitted(again, FISHEYE).camera)
    ]
    assert errors[1] < min(0.05, errors[0] / 3)


@pytest.mark.parametrize("spec", ["circles:7x5", "hexagonal:6x7"])
def test_circles_under_strong_distortion_lose_their_bias(spec):
    photos, truths = rendered(BARREL, spec, 6, 12, (0.9, 1.2))
    first = fitted(photos, BARREL, board=spec, square="20mm")
    second = fitted(second_pass(first, inputs=photos), BARREL)
    assert second.camera.fx == pytest.approx(BARREL.fx, rel=0.0005)
    assert worst_error(second.observations, truths) < worst_error(first.observations, truths) / 3


def test_the_default_fit_measures_circles_twice_since_its_first_camera_is_biased_too():
    photos, _ = rendered(BARREL, "acircles:4x9", 8, 20, (0.7, 1.0))
    found = lw.detect(photos, board="acircles:4x9")
    once = second_pass(first_fit(found, FitOptions())[0], inputs=photos)
    twice = looked_again(found, FitOptions(), inputs=photos).observations
    errors = [distance_between(fitted(seen, BARREL).camera, BARREL, seen) for seen in (once, twice)]
    assert errors[1] < min(0.04, errors[0] / 2)


def without(observations, lost):
    """As if detection had missed these points of the first view."""
    view, *others = observations.views
    keep = np.delete(np.arange(len(view.pixels)), lost)
    return replace(
        observations,
        views=(replace(view, board_points=view.board_points[keep], pixels=view.pixels[keep]), *others),
    )


@pytest.mark.parametrize("spec", ["charuco:7x5", "aprilgrid:4x3", "acircles:4x7", "squares:5x4"])
def test_missing_points_of_every_kind_come_back_under_their_own_numbers(spec):
    photos, truths = rendered(PLAIN, spec, 3, 3, (2.0, 2.3))
    whole = lw.detect(photos, board=spec, square=0.021)
    lost = [0, 1, 10, 11] if spec.startswith("squares") else [0, 1, 2, 9]
    again = second_pass(fitted(without(whole, lost), PLAIN), inputs=photos)
    assert np.array_equal(again.views[0].board_points, whole.views[0].board_points)
    assert again.views[0].pixels == pytest.approx(whole.views[0].pixels, abs=0.15)
    assert worst_error(again, truths) < 0.25


@pytest.fixture
def photos():
    return rendered(PLAIN, "9x6", 3, 3, (2.0, 2.3))[0]


def test_a_board_that_departs_from_its_drawing_is_followed(photos):
    first = fitted(without(lw.detect(photos), np.arange(18)), PLAIN)
    # The poses now put the far corners some pixels from where they are.
    off = tuple(replace(view, translation=np.multiply(view.translation, 1.02)) for view in first.views)
    again = second_pass(replace(first, views=off), inputs=photos)
    assert again.views[0].pixels == pytest.approx(lw.detect(photos).views[0].pixels, abs=0.05)


def test_a_hidden_corner_is_not_invented(photos):
    centre = lw.detect(photos[0]).views[0].pixels[22].round().astype(int).tolist()
    covered = [cv2.circle(photos[0].copy(), centre, 12, 128, -1), *photos[1:]]
    first = fitted(covered, PLAIN)
    assert first.views[0].corners == 53
    assert second_pass(first, inputs=covered) is None


def test_no_photo_is_read_where_nothing_can_be_gained(photos):
    calls = []
    assert (
        second_pass(fitted(photos, PLAIN), inputs=photos, progress=lambda *done: calls.append(done)) is None
    )
    assert not calls


def test_opencvs_corners_are_left_alone(photos):
    first = fitted(without(lw.detect(photos, detector="opencv"), [0]), PLAIN)
    assert second_pass(first, inputs=photos) is None


class Elsewhere(ThreadPoolExecutor):
    def submit(self, *work):
        return super().submit(*pickle.loads(pickle.dumps(work)))


def test_photos_are_read_again_unless_they_are_gone_or_changed(tmp_path, photos):
    for index, photo in enumerate(photos):
        cv2.imwrite(str(tmp_path / f"{index}.png"), photo)
    fitted(without(lw.detect(tmp_path), [0]), PLAIN).save(tmp_path / "calibration.json")
    first, calls = lw.load(tmp_path / "calibration.json"), []
    with Elsewhere() as executor:
        again = second_pass(first, executor=executor, progress=lambda *done: calls.append(done))
    assert (len(again.views[0].pixels), calls) == (54, [(0, 1), (1, 1)])
    cv2.imwrite(str(tmp_path / "0.png"), np.roll(photos[0], 1, axis=1))
    assert second_pass(first) is None
    (tmp_path / "0.png").unlink()
    assert second_pass(first) is None


def test_frames_are_read_again_from_their_video(tmp_path, photos):
    video = cv2.VideoWriter(str(tmp_path / "a.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 10, PLAIN.image_size)
    for photo in photos:
        video.write(cv2.cvtColor(photo, cv2.COLOR_GRAY2BGR))
    video.release()
    seen = lw.detect(tmp_path / "a.avi")
    last_first = replace(seen, views=seen.views[::-1])
    again = second_pass(fitted(without(last_first, [0]), PLAIN))
    assert (again.views[0].frame, len(again.views[0].pixels)) == (2, 54)


def test_two_boards_in_a_photo_survive_the_calibration_file(tmp_path, photos):
    # At different heights, or they would be a stereo camera's frames.
    pairs = [
        np.hstack(
            [
                np.pad(photo, ((0, 150), (0, 0)), "edge"),
                np.pad(np.rot90(photo, 2), ((150, 0), (0, 0)), "edge"),
            ]
        )
        for photo in photos
    ]
    result = fitted(pairs, PLAIN)
    result.save(tmp_path / "calibration.json")
    loaded = lw.load(tmp_path / "calibration.json")
    assert [view.name for view in loaded.views[:2]] == ["image0000", "image0000 [board 2]"]
    assert np.array_equal(pixels_of(loaded.observations), pixels_of(result.observations))


def test_the_default_fit_looks_twice_but_plain_fits_and_given_observations_do_not(run, tmp_path):
    """Distortion biases the centre of a circle, which only the second pass removes."""
    spec = "circles:7x5"
    photos, _ = rendered(BARREL, spec, 6, 20, (0.9, 1.1))
    for index, photo in enumerate(photos):
        cv2.imwrite(str(tmp_path / f"{index}.png"), photo)
    run("calibrate", tmp_path, "--board", spec, "--model", BARREL.model, "--no-plots", "-o", tmp_path / "out")
    found = lw.detect(photos, board=spec)
    twice = lw.calibrate(iter(photos), board=spec, model=BARREL.model), lw.load(tmp_path / "out")
    once = fitted(photos, BARREL, board=spec), lw.calibrate(found, model=BARREL.model)
    assert all(abs(result.camera.fx / BARREL.fx - 1) < 5e-4 for result in twice)
    for result in once:
        np.testing.assert_array_equal(result.observations.views[1].pixels, found.views[1].pixels)


def test_the_compare_command_looks_twice_as_the_library_does(run, tmp_path):
    """With the user's skew and focal length, which the camera of the first look depends on."""
    spec = "circles:7x5"
    for index, photo in enumerate(rendered(BARREL, spec, 6, 20, (0.9, 1.1))[0]):
        cv2.imwrite(str(tmp_path / f"{index}.png"), photo)
    flags = "--board", spec, "--models", BARREL.model, "--skew", "--focal", 280, "--no-plots"
    done = run("compare", tmp_path, *flags, "--json", "-o", tmp_path / "out")
    expected = lw.compare(tmp_path, board=spec, models=BARREL.model, skew=True, focal=280)
    assert json.loads(done.out)["models"][0]["rms"] == pytest.approx(expected.rows[0].rms, rel=1e-9)


def test_opencvs_detector_reaches_every_command(run, samples, tmp_path):
    photos = sorted(samples.glob("*.jpg"))[:4]
    theirs, ours = (
        lw.detect(photos, board="9x6", detector=name).views[0].pixels for name in ("opencv", "auto")
    )
    options = *photos, "--board", "9x6", "--detector", "opencv", "-o", tmp_path
    run("detect", *options)
    run("calibrate", *options, "--model", "radial:4", "--no-plots")
    by_library = lw.calibrate(photos, board="9x6", detector="opencv", model="radial:4")
    for observations in (
        lw.detect(tmp_path / "corners.csv"),
        lw.load(tmp_path).observations,
        by_library.observations,
    ):
        np.testing.assert_array_equal(observations.views[0].pixels, theirs)
    assert not np.array_equal(theirs, ours)
