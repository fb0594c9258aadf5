from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from faults import misprinted, past_a_fold, true_error
from scenes import FISHEYE, ODIS, SIMPLE, distance_between, flat_board, simulate, within
from scoring import frozen_errors

from lenswright.distortion import Camera
from lenswright.distortion.difference import difference, pixel_grid
from lenswright.pipeline import calibrate, load
from lenswright.pipeline.observing import usable_corners
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.selection import recipe
from lenswright.pipeline.selection.correction import empty_field
from lenswright.pipeline.solver.ladder import Ladder


@pytest.mark.parametrize("seed", range(3))
def test_the_model_is_as_rich_as_the_lens_and_no_richer(seed):
    simple = calibrate(simulate(SIMPLE, seed=seed))
    assert (len(simple.camera.coefficients), simple.camera.field, simple.board_shape) == (2, None, None)
    assert simple.camera.model in simple.choice
    assert "geometric" in calibrate(simulate(ODIS, noise=0.3, seed=seed)).camera.model


def test_it_is_deterministic():
    first, second = (calibrate(simulate(FISHEYE, 8, size=0.35)) for _ in range(2))
    assert (first.camera.coefficients, first.ranking) == (second.camera.coefficients, second.ranking)


@pytest.mark.parametrize(("truth", "model"), [(SIMPLE, "radial:4"), (FISHEYE, "angle-radial:4")])
def test_three_views_get_a_safe_model(truth, model):
    result = calibrate(simulate(truth, 3, size=0.4))
    assert result.camera.model == model
    assert "too few" in result.choice


def test_plain_chooses_a_model_and_keeps_the_plain_objective():
    observations = simulate(ODIS, 10)
    chosen = calibrate(observations, plain=True)
    assert chosen.camera.model == "geometric:4"
    assert chosen.objective == calibrate(observations, model="geometric:4", plain=True).objective


def rippled(observations, pixels=0.6):
    """A moulded lens's ripple, which no formula has."""
    return replace(
        observations,
        views=tuple(
            replace(v, pixels=v.pixels + pixels * np.sin(v.pixels[:, ::-1] / 130)) for v in observations.views
        ),
    )


def test_a_field_is_kept_for_what_no_formula_captures():
    seen, unseen = rippled(simulate(SIMPLE, 20, 0.05)), rippled(simulate(SIMPLE, 8, 0, seed=1))
    result = calibrate(seen)
    formula = calibrate(seen, model=result.camera.model.removesuffix("+field"))
    assert result.camera.field is not None
    assert (
        frozen_errors(result.camera, unseen.views).mean()
        < 0.25 * frozen_errors(formula.camera, unseen.views).mean()
    )
    assert result.camera.fx == pytest.approx(SIMPLE.fx, rel=2e-3)


@pytest.mark.parametrize(("ripple", "is_kept"), [(0.015, False), (0.08, True)])
def test_a_field_must_earn_its_place(ripple, is_kept):
    result = calibrate(rippled(simulate(SIMPLE, 14, 0.05), ripple))
    assert (result.camera.field is not None) == is_kept


def test_the_camera_has_the_field_that_was_fitted_whatever_the_focal_length_did():
    corners, _ = usable_corners(simulate(SIMPLE, 4))
    state = Ladder(corners, FitOptions()).fit("radial:4").state
    field = empty_field(corners, state)
    state = state.having(field.moved(np.random.default_rng(0).normal(0, 1e-3, field.size)))
    state = state.having(state.sensor.moved(np.array([100.0, 90, 0, 0])))
    projected = state.camera(corners.image_size).project(state.points(corners).T)
    np.testing.assert_allclose(projected.T - corners.pixels, state.residuals(corners), atol=1e-9)


def test_the_field_dies_away_outside_the_covered_area():
    seen = rippled(simulate(SIMPLE, 40, 0.05, size=0.3))
    left = tuple(view for view in seen.views if view.pixels[:, 0].max() < 600)
    camera = calibrate(replace(seen, views=left), model="radial:4+field").camera
    grid = pixel_grid(camera.image_size)
    bare = replace(camera, model="radial:4", field=None)
    shifts = np.linalg.norm(difference(bare, camera, grid, align_on=grid[:, -8:]), axis=-1)
    assert np.nanmax(shifts[:, -8:]) < 0.1 < np.nanmax(shifts[:, :20])


def test_the_held_out_error_agrees_with_refitting_without_each_view():
    observations = simulate(ODIS, 8, 0.3)
    errors = []
    for i, view in enumerate(observations.views):
        rest = replace(observations, views=observations.views[:i] + observations.views[i + 1 :])
        errors.extend(frozen_errors(calibrate(rest, model="opencv5", plain=True).camera, [view]))
    assert calibrate(observations, model="opencv5", plain=True).held_out == pytest.approx(
        np.mean(errors), rel=5e-3
    )


def test_the_sample_photos_give_their_true_camera(samples):
    result = calibrate(samples)
    assert (result.camera.model, result.verdict) == ("geometric:4", "good")
    assert (
        distance_between(load(samples / "true-camera.json").camera, result.camera, result.observations) < 0.1
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_narrow_lens_gets_a_formula_that_every_tool_reads(seed):
    truth = Camera("angle-radial:4", (1280, 960), 2500, 2500, 650, 470, (0.1, -0.2))
    assert calibrate(simulate(truth, 10, seed=seed)).camera.model in ("radial:2", "radial:4", "radial:poly3")


def test_a_formula_whose_coefficients_are_free_is_barred():
    reasons = {row.model: row.reason for row in calibrate(simulate(SIMPLE, 8)).ranking}
    assert ("free" in reasons["opencv8"], reasons["radial:4"]) == (True, None)


def test_a_formula_that_folds_among_the_corners_is_barred_though_it_fits_best():
    result = calibrate(past_a_fold(52), plain=True)
    assert "folds" in next(row.reason for row in result.ranking if row.model == "radial:2")


def test_a_small_gain_is_not_worth_masking_much_of_the_image():
    """The true series folds just beyond the boards, as a long one fitted to a phone's lens does."""
    truth = Camera("radial:poly3", (1280, 960), 1000, 1000, 640, 480, (-0.1, 0.3, -1.3))
    observations = simulate(truth, 60, 0.15, size=0.25)
    central = [view for view in observations.views if np.hypot(*(view.pixels - [640, 480]).T).max() < 420]
    result = calibrate(replace(observations, views=tuple(central)))
    errors = {row.model: row.held_out for row in result.ranking}
    assert errors["radial:poly3"] < errors[result.camera.model]
    assert np.isfinite(result.camera.unproject([150, 480])).all()


def ringed(observations, pixels):
    """A ripple in circles about the image's middle."""

    def moved(view):
        outward = view.pixels - np.divide(observations.image_size, 2)
        radii = np.linalg.norm(outward, axis=1, keepdims=True)
        return replace(view, pixels=view.pixels + outward / radii * pixels * np.sin(radii / 40))

    return replace(observations, views=tuple(map(moved, observations.views)))


@pytest.mark.parametrize("seed", range(3))
def test_a_small_gain_is_not_worth_running_off_beyond_the_boards(seed):
    """A long series follows the ripple, and is then tens to hundreds of pixels off over the image."""
    truth = Camera("angle-radial:4", (1280, 960), 700, 700, 640, 480, (-0.02, 0.003))
    result = calibrate(ringed(within(simulate(truth, 50, seed=seed, size=0.35), 480), 0.04))
    assert true_error(truth, result.camera) < 1
    passed_over = [row for row in result.ranking if "runs off" in (row.reason or "")]
    assert min(row.held_out for row in passed_over) < result.held_out
    assert "beyond the boards" in result.choice


@pytest.mark.parametrize(
    "truth",
    [
        Camera("angle-radial:4", (1280, 960), 800, 800, 640, 480, (0.05, 0)),
        Camera("radial:4", (1280, 960), 600, 600, 640, 480, (-0.08, 0.03)),
        Camera("radial:4", (1280, 960), 750, 750, 640, 480, (-0.06, 0.02)),
    ],
    ids=["barrel", "rectilinear", "faint-second-term"],
)
def test_a_wide_lens_seen_in_its_middle_gets_the_projection_that_it_is_nearer_to(truth):
    """The other fits the corners as well, and is several pixels off over the image."""
    result = calibrate(within(simulate(truth, 40, seed=1, size=0.3), 400))
    assert result.camera.model == truth.model
    assert true_error(truth, result.camera) < 1


def test_a_large_gain_is_worth_parting_from_the_short_formulas():
    truth = Camera("radial:poly3", (1280, 960), 1000, 1000, 640, 480, (-0.2, -0.3, 1.0))
    result = calibrate(within(simulate(truth, 40, 0.05, size=0.35), 560))
    assert true_error(truth, result.camera) < 1


def test_a_per_axis_formula_needs_the_test_of_the_axes(monkeypatch):
    monkeypatch.setattr(recipe, "compare_axes", lambda ladder: SimpleNamespace(different=False))
    result = calibrate(simulate(ODIS, 8))
    assert "geometric" not in result.camera.model
    assert "axes" in next(row.reason for row in result.ranking if row.model == "geometric:4")


def test_one_model_has_one_held_out_error():
    result = calibrate(simulate(SIMPLE, 8, printed=misprinted(flat_board(), specks=0.1)))
    assert [row.held_out for row in result.ranking if row.model == result.camera.model] == [result.held_out]


def test_on_a_tie_the_formula_that_opencv_holds_wins_over_a_shorter_one():
    """Two terms in the angle are exact, and three in its tangent as good."""
    truth = Camera("angle-radial:4", (1280, 960), 2000, 2000, 650, 470, (0.9, -3))
    assert calibrate(simulate(truth, 8, 0.2)).camera.model == "radial:poly3"
