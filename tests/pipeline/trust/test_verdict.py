from dataclasses import replace

import numpy as np
import pytest
from faults import codes, true_error
from scenes import FISHEYE, SIMPLE, flexing, simulate, within

from lenswright.distortion import Camera
from lenswright.distortion.difference import difference, pixel_grid
from lenswright.pipeline import calibrate

PLAIN = {"model": "opencv5", "plain": True}


def test_good_photos_are_called_good():
    result = calibrate(simulate(SIMPLE, 20))
    assert (result.verdict, result.findings) == ("good", ())


@pytest.mark.parametrize("options", [{}, PLAIN], ids=["auto", "plain"])
@pytest.mark.parametrize("truth", [SIMPLE, replace(SIMPLE, coefficients=(0, 0)), FISHEYE])
def test_boards_parallel_to_the_sensor_are_unusable(truth, options):
    result = calibrate(simulate(truth, 8, tilt=0, size=0.35, widest=60), **options)
    assert result.verdict == "unusable"
    assert {"views_face_camera", "focal_undetermined"} <= codes(result)
    assert result.rms < 0.5


@pytest.mark.parametrize("options", [{}, PLAIN], ids=["auto", "plain"])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_one_pose_repeated_is_unusable(noise, options):
    once, rng = simulate(SIMPLE, 1, noise=0), np.random.default_rng(0)
    view = once.views[0]
    views = tuple(
        replace(view, pixels=view.pixels + rng.normal(0, noise, view.pixels.shape)) for _ in range(7)
    )
    result = calibrate(replace(once, views=views), **options)
    assert result.verdict == "unusable"
    assert "views_alike" in codes(result)


def test_an_uncovered_side_is_named_with_the_photo_to_take():
    observations = simulate(SIMPLE, 40, size=0.3)
    left = tuple(view for view in observations.views if view.pixels[:, 0].max() < 800)
    result = calibrate(replace(observations, views=left), model="radial:4")
    assert (result.verdict, "uncovered" in codes(result)) == ("weak", True)
    assert "right" in result.next_photo.partition("of the image")[0]
    assert np.nanmean(result.uncertainty.projection[:, -1]) > 2 * np.nanmean(
        result.uncertainty.projection[:, 10]
    )


@pytest.mark.parametrize("plain", [True, False])
def test_a_model_that_does_not_fit_is_named(plain):
    result = calibrate(simulate(FISHEYE, size=0.35, widest=70), model="radial:2", plain=plain)
    assert result.verdict != "good"
    assert "model_misfit" in codes(result)


def test_a_fold_in_the_image_is_named():
    folding = Camera("radial:2", (1280, 960), 800, 800, 640, 480, (-0.22,))
    assert "fold_in_image" in codes(calibrate(simulate(folding, widest=48), model="radial:2"))


def test_a_fold_beyond_a_fisheyes_image_circle_is_no_finding():
    circular = replace(FISHEYE, coefficients=(-0.06, 0, 0, 0))
    result = calibrate(simulate(circular, 25, size=0.35), model="angle-radial:2")
    assert (result.verdict, codes(result)) == ("good", set())
    assert np.isnan(result.camera.unproject([0, 0])).all()


def test_blurred_photos_are_named():
    observations = simulate(SIMPLE, 20)
    views = tuple(replace(view, blur=6.0 if i < 8 else 1.0) for i, view in enumerate(observations.views))
    result = calibrate(replace(observations, views=views), model="radial:4")
    assert (result.verdict, result.findings[0].code) == ("weak", "blurred")
    assert "view000" in result.findings[0].message


def test_intervals_hold_the_truth_and_the_map_matches_the_real_errors():
    grid, held, real, predicted = pixel_grid(SIMPLE.image_size, 40), [], [], []
    for seed in range(60):
        observations = simulate(SIMPLE, 12, 0.2, seed)
        result = calibrate(observations, model="radial:4", plain=seed % 3 > 0)
        errors = np.subtract(*([c.fx, c.fy, c.cx, c.cy, *c.coefficients] for c in (result.camera, SIMPLE)))
        held.extend(np.abs(errors) < 1.96 * np.array(list(result.uncertainty.deviations.values())))
        corners = np.vstack([view.pixels for view in observations.views])
        real.append((difference(SIMPLE, result.camera, grid[::3, ::3], corners) ** 2).sum(axis=-1))
        predicted.append(result.uncertainty.projection[::3, ::3] ** 2)
    assert 0.90 <= np.mean(held) <= 0.98
    assert np.sqrt(np.median(np.mean(real, axis=0) / np.mean(predicted, axis=0))) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("seed", range(2))
def test_the_expected_error_allows_for_a_bend_that_no_board_reached(seed):
    truth = Camera("radial:poly4", (1280, 960), 1000, 1000, 640, 480, (-0.2, 0.08, 0, 0.03))
    result = calibrate(within(simulate(truth, 50, seed=seed, size=0.35), 420))
    assert 0.5 < true_error(truth, result.camera) / result.uncertainty.overall < 2.5
    assert result.uncertainty.at_boards < 0.2


def test_errors_that_a_views_corners_share_widen_the_intervals():
    results = [calibrate(flexing(SIMPLE, 16, seed), model="radial:4", plain=True) for seed in range(20)]
    assert (
        np.mean([abs(r.camera.fx - SIMPLE.fx) < 1.96 * r.uncertainty.deviations["fx"] for r in results])
        >= 0.85
    )
