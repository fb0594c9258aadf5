"""Each threshold of the verdict, from both sides, and what the lens can see."""

import re
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
from faults import SQUARE, codes, finding, past_a_fold, through
from scenes import FISHEYE, flat_board, simulate

from lenswright.pipeline import calibrate

PLAIN = {"model": "radial:4", "plain": True}
ROOT = Path(__file__).parents[3]


def severity(result, code):
    return next((found.severity for found in result.findings if found.code == code), None)


def test_every_finding_is_in_the_manual_and_in_a_test():
    source = "".join(path.read_text() for path in (ROOT / "pipeline" / "trust" / "checks").glob("*.py"))
    found = set(re.findall(r'(?:Finding\(\s*|code == |code, cause = )"(\w+)"', source))
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    manual = (ROOT / "docs" / "verdict.md").read_text()
    assert len(found) > 20
    assert [code for code in found if f'"{code}"' not in tests or f"`{code}`" not in manual] == []


@pytest.mark.parametrize(("views", "expected"), [(5, "weak"), (6, None)])
def test_few_views(views, expected):
    assert severity(calibrate(simulate(SQUARE, views), **PLAIN), "few_views") == expected


@pytest.mark.parametrize(("tilt", "expected"), [(2, "unusable"), (7, "weak"), (16, None)])
def test_boards_that_face_the_camera(tilt, expected):
    result = calibrate(simulate(SQUARE, 20, 0.01, tilt=tilt, facing=False), **PLAIN)
    assert severity(result, "views_face_camera") == expected
    assert "views_alike" not in codes(result)


@pytest.mark.parametrize(
    ("noise", "expected"), [(0.15, set()), (0.55, {"focal_uncertain"}), (5.5, {"focal_undetermined"})]
)
def test_the_focal_length_is_judged_by_its_deviation(noise, expected):
    result = calibrate(simulate(SQUARE, 8, noise, size=0.2), **PLAIN)
    assert codes(result) & {"focal_uncertain", "focal_undetermined"} == expected
    share = result.uncertainty.deviations["fx"] / 1000
    assert (share > 0.01, share > 0.05) == (bool(expected), "focal_undetermined" in expected)
    assert ("uncertain" in codes(result)) == ("focal_uncertain" in expected)


@pytest.mark.parametrize(("noise", "expected"), [(0.9, None), (1.3, "weak"), (12, "unusable")])
def test_large_errors_begin_at_a_thousandth_of_the_diagonal(noise, expected):
    result = calibrate(simulate(SQUARE, 30, noise), **PLAIN)
    assert severity(result, "large_errors") == expected
    assert "unexplained_errors" not in codes(result)


@pytest.mark.parametrize(("widest", "expected"), [(43, None), (48, "weak"), (56, "unusable")])
def test_a_fold_among_the_corners_is_unusable_past_a_fiftieth_of_them(widest, expected):
    result = calibrate(past_a_fold(widest), model="radial:2", plain=True)
    assert severity(result, "fold_in_data") == expected


@pytest.mark.parametrize(("bad", "expected"), [(3, "note"), (5, "weak")])
def test_bad_views_weaken_the_verdict_past_a_fifth(bad, expected):
    clean, rng = simulate(SQUARE, 20), np.random.default_rng(0)
    views = [
        replace(v, pixels=rng.permutation(v.pixels)) if i < bad else v for i, v in enumerate(clean.views)
    ]
    assert severity(calibrate(replace(clean, views=tuple(views)), model="radial:4"), "bad_views") == expected


@pytest.mark.parametrize(("every", "expected"), [(14, "note"), (7, "weak")])
def test_bad_corners_weaken_the_verdict_past_a_tenth(every, expected):
    def displaced(index, points, rng):
        hit = (np.arange(len(points)) + index) % every == 0
        return SQUARE.project(points) + rng.choice([-5, 5], (len(points), 2)) * hit[:, None]

    assert severity(calibrate(through(displaced), model="radial:4"), "bad_corners") == expected


def test_a_mirrors_blind_centre_is_not_asked_for():
    observations = simulate(FISHEYE, 120, size=0.15, widest=105)
    ring = [view for view in observations.views if np.hypot(*(view.pixels - [605, 592]).T).min() > 290][:14]
    result = calibrate(replace(observations, views=tuple(ring)), model="fisheye")
    message = finding(result, "uncovered").message
    assert ("what the lens sees" in message, "centre" in message + result.next_photo) == (True, False)
    assert result.verdict == "weak"


@pytest.mark.parametrize(("scene", "is_uncovered"), [("circle", False), ("lit", True), ("dark room", True)])
def test_coverage_ends_at_an_image_circle_that_the_photos_show(scene, is_uncovered, tmp_path):
    observations = simulate(SQUARE, 150, size=0.15)
    views = [view for view in observations.views if np.hypot(*(view.pixels - [645, 355]).T).max() < 350]
    photo = np.full((720, 1280), 120 if scene == "lit" else 3, np.uint8)
    if scene == "circle":
        cv2.circle(photo, (645, 355), 355, 140, cv2.FILLED)
    else:
        cv2.rectangle(photo, (330, 200), (1000, 520), 140, cv2.FILLED)
    cv2.imwrite(str(tmp_path / "photo.png"), photo)
    views = tuple(replace(view, source=str(tmp_path / "photo.png")) for view in views)
    assert ("uncovered" in codes(calibrate(replace(observations, views=views), **PLAIN))) == is_uncovered


def test_deviations_are_opencvs_on_independent_noise():
    """With four corners a view, the poses take most of the degrees of freedom."""
    observations = simulate(SQUARE, 40, board=flat_board(3, 2, 100), size=0.3)
    whole = [view for view in observations.views if len(view.pixels) == 6]
    boards, pixels = (
        [getattr(v, part).astype(np.float32) for v in whole] for part in ("board_points", "pixels")
    )
    theirs = cv2.calibrateCameraExtended(boards, pixels, SQUARE.image_size, None, None)[5].ravel()
    ours = calibrate((boards, pixels), image_size=SQUARE.image_size, model="opencv5", plain=True).uncertainty
    assert list(ours.deviations.values()) == pytest.approx(theirs[:9], rel=0.02)
