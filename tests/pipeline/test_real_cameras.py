"""The three scores and the cases, on as much of the real data as is quick. `make accuracy` runs all of it."""

import json

import numpy as np
import pytest
from faults import codes
from scoring import PEERS, best_peers, default_fit, scorer, truth_trial

from lenswright.detection import detect
from lenswright.pipeline import CalibrationError, calibrate


def test_known_cameras_are_recovered_within_their_stated_error(data):
    scenes = [("wide", "studio"), ("retrofocus", "paper"), ("window", "cardboard"), ("fisheye", "handheld")]
    for lens, habit in scenes:
        result, error = truth_trial(data, lens, habit, seed=0)
        assert error < min(best_peers(data)[lens, habit], 2.5 * result.uncertainty.overall)


def test_a_lens_that_needs_a_field_gets_no_ratio_for_opencvs_sake(data):
    result, error = truth_trial(data, "window", "paper", seed=0)
    assert result.model.endswith("+field")
    assert not result.model.startswith("opencv")
    assert error < best_peers(data)["window", "paper"]


def test_the_halves_of_the_fisheye_agree(data):
    assert scorer(data, "repeat").score(data / "corners" / "fisheye.csv", default_fit) < 0.30


@pytest.mark.parametrize("name", ["opencv-left", "udacity", "phone"])
def test_held_out_views_fit_as_well_as_with_the_best_peer(data, name):
    error, lost = scorer(data, "heldout").score(data / "corners" / f"{name}.csv", default_fit)
    assert (error < 1.05 * PEERS[name][0], lost) == (True, 0)


@pytest.mark.parametrize("name", ["gopro", "phone"])
def test_real_pixels_are_square_and_real_sets_are_one_usable_camera(data, name):
    result = calibrate(data / "corners" / f"{name}.csv")
    assert result.camera.fy / result.camera.fx == pytest.approx(1, abs=5e-4)
    assert all(view.used for view in result.views)
    assert result.verdict != "unusable"


def test_paper_on_glass_gives_the_centre_of_opencvs_released_board(data):
    result = calibrate(data / "corners" / "calibrel.csv")
    assert np.hypot(result.camera.cx - 616.4, result.camera.cy - 531.6) < 12
    assert result.rms < 0.05


@pytest.mark.parametrize(
    ("case", "code", "fx", "within"),
    [
        ("rectcells-real", "board_stretch", 533, 3),
        ("zoom-real", "focal_changes", 533, 4),
        ("burst", "repeated_views", 563, 6),
        ("mirror", None, 72, 3),
        ("underwater", None, 386, 5),
    ],
)
def test_cases_from_real_corners(data, case, code, fx, within):
    result = calibrate(data / "cases" / case / "corners.csv")
    assert result.camera.fx == pytest.approx(fx, abs=within)
    assert code is None or code in codes(result)
    assert result.verdict != "unusable"


def test_a_telephoto_lens_gets_a_simple_model_and_an_honest_centre(data):
    truth = json.loads((data / "cases" / "telephoto" / "truth.json").read_text())["camera"]
    result = calibrate(data / "cases" / "telephoto" / "corners.csv")
    assert len(result.camera.coefficients) <= 2
    assert abs(result.camera.cx - truth["cx"]) < 1.96 * result.uncertainty.deviations["cx"]


def test_photos_with_both_eyes_are_refused(data):
    with pytest.raises(CalibrationError, match="rig --split left-right"):
        calibrate(sorted((data / "cases" / "side-by-side" / "photos").iterdir())[:4])


def test_a_moving_charuco_board_gives_its_authors_focal_length(data):
    result = calibrate(detect(data / "photos" / "charuco-large"), model="opencv8")
    assert result.camera.fx == pytest.approx(586.8, rel=0.02)
