"""The joint fit against a known rig, and against OpenCV's."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import cv2
import numpy as np
import pytest
from rendered_rig import transform
from rig_scenes import BOARD, LENSES, changed, free_poses, observe, pair, standard_scores, true_mount, waved

from lenswright.distortion import Camera, register
from lenswright.distortion.models import registry
from lenswright.pipeline import CalibrationError, FileError, calibrate, calibrate_rig
from lenswright.pipeline.result import Calibration

PAIR = pair()
POSES = free_poses(PAIR, 16)
SEEN = observe(PAIR, POSES)
BASELINE = np.linalg.norm(true_mount(PAIR, "right")[0])


def fit(observations, **options):
    return calibrate_rig(observations, **{"model": "radial:4", "shutter": "global", **options})


def finding(result, code):
    return next((finding for finding in result.findings if finding.code == code), None)


def largest_score(result, truth=PAIR):
    return max(np.abs(scores).max() for scores in standard_scores(result, truth).values() if scores)


@pytest.fixture(scope="module")
def mixed():
    truth = pair(lenses=LENSES[::2])
    return truth, calibrate_rig(observe(truth, free_poses(truth, 24, distances=(200, 420))))


def test_auto_finds_each_lens_and_the_places_within_their_deviations(mixed):
    truth, result = mixed
    assert [camera.model.split(":")[0] for camera in result.cameras.values()] in (
        ["radial", "fisheye"],
        ["radial", "angle-radial"],
    )
    assert largest_score(result, truth) < 3.5
    assert result.mounts["right"].baseline_deviation < 0.1
    assert result.effects == ()
    assert {finding.code for finding in result.findings} <= {"uncovered"}


def test_the_places_are_told_in_words_with_their_unit(mixed):
    words = mixed[1].mounts["right"].description
    assert words.startswith(("right is 120.0", "right is 119.9"))
    assert "mm to the right of left" in words
    assert "° to the left" in words


def test_views_that_one_camera_saw_are_used(mixed):
    result = mixed[1]
    assert {len(instant.cameras) for instant in result.instants} == {1, 2}
    assert all(view.used for own in result.calibrations.values() for view in own.views)


def test_an_instants_pose_takes_the_board_to_every_cameras_pixels(mixed):
    result = mixed[1]
    for instant in result.instants:
        for name in instant.cameras:
            view = result.calibrations[name].observations.views[instant.views[name]]
            pose = result.camera_from_reference[name] @ transform(
                np.degrees(instant.rotation), instant.translation
            )
            pixels = result.cameras[name].project(view.board_points @ pose[:3, :3].T + pose[:3, 3])
            assert np.abs(pixels - view.pixels).max() < 0.6


def test_a_result_survives_pickling(mixed):
    copy = pickle.loads(pickle.dumps(mixed[1]))
    assert (copy.verdict, copy.mounts, copy.instants) == (
        mixed[1].verdict,
        mixed[1].mounts,
        mixed[1].instants,
    )


def test_a_plain_fit_reaches_opencvs_minimum():
    twins = pair(lenses=LENSES[:1])
    seen = observe(twins, free_poses(twins, 20, distances=(420, 600)), least=1)
    names = {view.name for view in seen["left"].views} & {view.name for view in seen["right"].views}
    for camera in seen:
        seen = changed(seen, camera, lambda _, view: view if view.name in names else None)
    pixels = ([view.pixels.astype(np.float32) for view in own.views] for own in seen.values())
    boards, criteria = [BOARD.astype(np.float32)] * len(names), (cv2.TERM_CRITERIA_COUNT, 100, 0)
    rms, matrix, _, _, _, rotation, translation = cv2.stereoCalibrate(
        boards, *pixels, None, None, None, None, (1280, 960), flags=0, criteria=criteria
    )[:7]
    result = calibrate_rig(seen, model="opencv5", plain=True)
    assert result.rms == pytest.approx(rms, rel=1e-4)
    assert result.cameras["left"].fx == pytest.approx(matrix[0, 0], abs=0.02)
    assert result.camera_from_reference["right"][:3] == pytest.approx(np.c_[rotation, translation], abs=0.01)


def test_the_errors_of_depth_are_those_of_repeated_calibrations():
    results = [fit(observe(PAIR, POSES, seed=seed), plain=True) for seed in range(25)]
    stated = results[0].depth_errors[-1]
    point = np.array([0.15, 0, 1]) / np.hypot(0.15, 1) * stated.distance
    pixels = {
        name: PAIR.cameras[name].project((PAIR.camera_from_reference[name] @ [*point, 1])[:3])
        for name in SEEN
    }
    errors = [np.linalg.norm(result.triangulate(pixels)) - stated.distance for result in results]
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(stated.calibration, rel=0.4)
    # The textbook's z² σ / (f b), with each camera's noise as an angle.
    by_noise = stated.distance**2 / BASELINE * 0.25 * np.hypot(1 / 900, 1 / 520)
    assert stated.matching == pytest.approx(by_noise, rel=0.2)


def test_an_instant_that_disagrees_is_named_and_does_no_harm():
    def late(name, instant, pose):
        return transform(translation=(0, 3, 0)) @ pose if (name, instant) == ("right", 5) else pose

    result = fit(observe(PAIR, POSES, moved=late))
    assert [(i.name, i.cameras, i.apart) for i in result.instants if i.apart] == [
        ("0005", ("left",), ("right",))
    ]
    assert "0005" in finding(result, "instants_disagree").message
    assert finding(result, "not_synchronised") is None
    assert largest_score(result) < 3.5


@pytest.mark.parametrize(("degrees", "first_after"), [(0.15, 8), (12, 5), (2, 10)])
def test_a_knock_is_named_and_one_state_of_the_rig_is_reported(degrees, first_after):
    knock = transform((degrees, 0, 0))
    result = fit(
        observe(
            PAIR,
            POSES,
            moved=lambda name, i, pose: knock @ pose if name == "right" and i >= first_after else pose,
        )
    )
    told = finding(result, "rig_moved")
    before, after = (int(word.strip(":")) for word in told.message.split()[5:8:2])
    assert before < first_after <= after <= before + 3
    is_recent = sum(int(i.name) >= first_after and len(i.views) > 1 for i in result.instants) < 5
    assert told.severity == ("unusable" if is_recent else "weak")
    now = PAIR.camera_from_reference | {"right": knock @ PAIR.camera_from_reference["right"]}
    assert largest_score(result, PAIR if is_recent else replace(PAIR, camera_from_reference=now)) < 3.5


def test_a_late_camera_is_fitted_and_named():
    poses = [waved(frame) for frame in range(40)]
    seen = observe(
        PAIR,
        poses,
        moved=lambda name, i, pose: PAIR.camera_from_reference[name] @ waved(i + 0.2 * (name == "right")),
    )
    result = fit(seen)
    (lag,) = (effect for effect in result.effects if effect.code == "camera_lags")
    assert lag.values["lag"] == pytest.approx(0.2, abs=0.01)
    assert "right exposes after left" in finding(result, "camera_lags").message
    assert result.mounts["right"].baseline == pytest.approx(BASELINE, abs=0.15)
    assert abs(fit(seen, plain=True).mounts["right"].baseline - BASELINE) > 0.3


def test_a_board_that_moves_between_the_exposures_widens_the_deviations():
    rng = np.random.default_rng(1)

    def shaken(name, _, pose):
        return pose @ transform(rng.normal(0, 0.1, 3), rng.normal(0, 0.3, 3)) if name == "right" else pose

    result = fit(observe(PAIR, POSES, moved=shaken))
    assert finding(result, "not_synchronised")
    assert finding(result, "rig_moved") is None
    assert largest_score(result) < 3.5


def test_outliers_and_a_bowed_stretched_board_leave_the_rig_true():
    x = (BOARD[:, 0] - 100) / 100
    printed = BOARD * (1.002, 0.998, 0) + np.outer(x**2, (0, 0, 1.0))

    def spoiled(_, view):
        return replace(view, pixels=view.pixels + 8 * (np.arange(len(view.pixels)) == 20)[:, None])

    result = fit(changed(observe(PAIR, POSES, printed=printed), "right", spoiled))
    assert {"board_bow", "board_stretch"} <= {effect.code for effect in result.effects}
    assert all(view.outliers.tolist() == [20] for view in result.calibrations["right"].views)
    assert result.mounts["right"].baseline == pytest.approx(BASELINE, abs=0.1)
    assert largest_score(result) < 3.5


@pytest.mark.parametrize(("degrees", "is_fitted"), [(-3, True), (-40, False), (40, True)])
def test_a_moving_pupil_is_left_to_the_lens_only_where_the_cameras_converge(degrees, is_fitted):
    class WithPupil(Camera):
        def project(self, points):
            angle = np.arctan2(np.hypot(*points[:, :2].T), points[:, 2])
            return super().project(points - np.outer(8 * (angle / np.sin(angle) - 1), [0, 0, 1]))

    lens = WithPupil(*(getattr(LENSES[2], field.name) for field in fields(Camera) if field.init))
    truth = pair((0, degrees, 0), lenses=[lens])
    result = fit(observe(truth, free_poses(truth, 12, distances=(130, 330)), noise=0.03), model="fisheye")
    found = ["pupil_shift" in {effect.code for effect in own.effects} for own in result.calibrations.values()]
    assert found == [is_fitted] * 2


def test_a_noisy_camera_does_not_spoil_a_sharp_one():
    result = fit(SEEN | {"right": observe(PAIR, POSES, noise=0.8)["right"]})
    assert largest_score(result) < 3.5
    assert result.calibrations["left"].uncertainty.deviations["fx"] < 0.6
    assert not any(len(view.outliers) for view in result.calibrations["right"].views)


def test_near_copies_join_the_fit_but_not_the_evidence():
    once, thrice = fit(SEEN), fit(observe(PAIR, [pose for pose in POSES for _ in range(3)]))
    assert sum(len(i.cameras) for i in thrice.instants) == 3 * sum(len(i.cameras) for i in once.instants)
    ratio = thrice.mounts["right"].baseline_deviation / once.mounts["right"].baseline_deviation
    assert 0.75 < ratio < 1.5
    assert finding(thrice, "repeated_views")


def test_a_plain_fit_chooses_each_lens_too():
    truth = pair(lenses=LENSES[::2])
    result = calibrate_rig(observe(truth, free_poses(truth, 14, distances=(200, 420))), plain=True)
    assert [camera.model.startswith(("fisheye", "angle")) for camera in result.cameras.values()] == [
        False,
        True,
    ]
    assert largest_score(result, truth) < 3.5


def test_a_known_lens_is_held_and_needs_few_views(tmp_path):
    Calibration(LENSES[1]).save(tmp_path / "known.json")
    shared = [view.name for view in SEEN["right"].views if view.name in {v.name for v in SEEN["left"].views}][
        :2
    ]
    few = changed(SEEN, "right", lambda _, view: view if view.name in shared else None)
    result = fit(few, lenses={"right": tmp_path / "known.json"})
    assert result.cameras["right"] == LENSES[1]
    assert finding(result, "lens_disagrees") is None
    assert largest_score(result) < 3.5


@pytest.mark.parametrize("plain", [False, True])
def test_a_known_lens_that_is_wrong_is_named(plain):
    wrong = replace(LENSES[1], fx=530, fy=530)
    result = fit(SEEN, lenses={"left": LENSES[0], "right": wrong}, plain=plain)
    (told,) = (f.message for f in result.findings if f.code == "lens_disagrees" and "for right" in f.message)
    assert "not 530.0" in told


@pytest.mark.parametrize(
    ("lenses", "error", "words"),
    [
        ({"middle": LENSES[0]}, CalibrationError, "the cameras are left, right"),
        ({"right": LENSES[0]}, CalibrationError, "is for 1280x960 pixels, but its photos have 800x600"),
        ({"right": "missing.json"}, FileError, "missing.json: no such file"),
        ({"right": 3}, CalibrationError, "not int"),
        ([LENSES[0]], CalibrationError, "a camera for each name"),
    ],
)
def test_a_known_lens_that_cannot_be_used_is_refused(lenses, error, words):
    with pytest.raises(error, match=words):
        fit(SEEN, lenses=lenses)


def test_a_camera_with_too_few_views_is_named():
    with pytest.raises(CalibrationError, match="Camera right: Too few views"):
        fit(changed(SEEN, "right", lambda index, view: view if index < 2 else None))


def test_without_a_unit_that_is_said():
    result = fit({name: replace(own, unit=None) for name, own in SEEN.items()}, plain=True)
    assert result.unit is None
    assert "board units to the right of" in result.mounts["right"].description
    assert "--square" in finding(result, "no_unit").message


def test_one_camera_that_is_given_twice_is_refused():
    with pytest.raises(CalibrationError, match="left and again have the very same corners"):
        fit(SEEN | {"again": SEEN["left"]})


def test_a_known_lens_brings_its_own_deviations():
    earlier = observe(PAIR, free_poses(PAIR, 8, seed=3), noise=0.3, seed=1)
    lenses = {name: calibrate(own, model="radial:4", plain=True) for name, own in earlier.items()}
    assert largest_score(fit(SEEN, plain=True, lenses=lenses)) < 3.5
    assert largest_score(fit(SEEN, plain=True, lenses={name: own.camera for name, own in lenses.items()})) > 6


def test_the_cameras_findings_are_told_once_under_their_names():
    result = fit(observe(PAIR, POSES[:5], least=0.2), plain=True)
    assert finding(result, "few_views").message.startswith("left, right: Only 5 views")
    uncovered = [told.message for told in result.findings if told.code == "uncovered"]
    assert [message.partition(":")[0] for message in uncovered] == ["left", "right"]


@pytest.mark.parametrize("model", ["radial:nameless", "piecewise:6x2"])
def test_any_model_can_be_sent_to_a_worker(monkeypatch, model):
    class Pickling(ThreadPoolExecutor):
        def submit(self, task, *arguments):
            return super().submit(lambda: pickle.loads(pickle.dumps(task(*arguments))))

    monkeypatch.setattr(registry, "_functions", dict(registry._functions))
    register("nameless", start=[0.0, 0.0])(lambda r, k: 1 + k[0] * r**2 + k[1] * r**4)
    with Pickling(1) as pool:
        assert (
            fit(SEEN, model=model, plain=True, executor=pool).cameras
            == fit(SEEN, model=model, plain=True).cameras
        )
