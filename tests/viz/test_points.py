from dataclasses import replace

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from lenswright.detection import Observations, View
from lenswright.viz import plot_points

CENTRE = np.array([320, 240])


def undistorted(pixels, k):
    """The reversed model's formula is the undistortion itself."""
    offsets = pixels - CENTRE
    return CENTRE + offsets * (1 + k * (offsets**2).sum(axis=1, keepdims=True) / 500**2)


def test_detected_corners_against_undistorted_ones(make_camera, make_observations, line):
    observations = make_observations()
    main, _, _ = plot_points(make_camera("du-radial:2", [0.2]), observations, view=0).axes
    pixels = observations.views[0].pixels
    assert_allclose(line(main, "detected"), pixels)
    assert_allclose(line(main, "undistorted"), undistorted(pixels, 0.2))


def test_side_panels_enlarge_the_most_bent_row_and_column(make_camera):
    board = np.dstack([*np.meshgrid(np.arange(7.0), np.arange(5.0)), np.zeros((5, 7))]).reshape(-1, 3)
    matrix = np.array([[500.0, 0, 320], [0, 500, 240], [0, 0, 1]])
    pixels = cv2.projectPoints(
        board, np.zeros(3), np.array([-3.0, -1, 8]), matrix, np.array([-0.3, 0, 0, 0])
    )[0]
    observations = Observations((640, 480), (View("a.png", board, pixels[:, 0]),))
    _, row, column = plot_points(make_camera("radial:2", [-0.3]), observations).axes
    # The row at y = 3/8 runs from x = -3/8 to 3/8, so its ends are drawn in by k y x² more than its middle.
    assert row.get_title("left") == f"A: {500 * 0.3 * (3 / 8) ** 3:.2g} → 0 px"
    assert [len(line.get_xdata()) for line in (*row.lines, *column.lines)] == [7, 7, 5, 5]


def test_corners_on_no_line_get_their_gaps_enlarged(make_camera, make_observations):
    (view, _) = make_observations().views
    scattered = replace(view, board_points=np.random.default_rng(0).random((35, 3)))
    first = plot_points(make_camera("du-radial:2", [0.2]), Observations((640, 480), (scattered,))).axes[1]
    # The farthest corner is 240 px from the centre.
    assert first.get_title("left") == f"A: {0.2 * 240**3 / 500**2:.3g} px apart"


def test_a_tiny_gap_between_two_models_fills_its_region(make_camera, make_observations, line):
    observations = make_observations()
    one, other = make_camera("du-radial:2", [0.2]), make_camera("du-geometric:2", [0.2005, 0.2005])
    main, *regions = plot_points(one, observations, other).axes
    assert_allclose(line(main, "du-geometric:2"), undistorted(observations.views[1].pixels, 0.2005))
    for region in regions:
        pairs = np.stack([line(region, "du-radial:2"), line(region, "du-geometric:2")], axis=1)
        on_axes = (region.transData + region.transAxes.inverted()).transform(pairs.reshape(-1, 2))
        start, end = on_axes[((on_axes > 0) & (on_axes < 1)).all(axis=1)]
        assert np.linalg.norm(end - start) > 0.4


def test_rays_behind_the_lens_are_counted_not_drawn(make_camera, make_observations, line):
    observations = make_observations(boxes=[(0.02, 0.02, 0.98, 0.98)])
    main = plot_points(make_camera("fisheye", [0, 0, 0, 0], focal=160), observations).axes[0]
    angles = np.linalg.norm(line(main, "detected") - CENTRE, axis=1) / 160
    assert angles.max() < np.pi / 2
    assert_allclose(
        np.linalg.norm(line(main, "undistorted") - CENTRE, axis=1), 160 * np.tan(angles), atol=1e-9
    )
    assert f"no pinhole image near the frame for {35 - len(angles)} of 35" in main.get_xlabel()


def test_a_view_wholly_past_the_fold_says_so(make_camera, make_observations):
    figure = plot_points(make_camera("radial:2", [-0.6]), make_observations(boxes=[(0.9, 0.9, 1, 1)]))
    assert [text.get_text() for text in figure.axes[0].texts] == ["No corner can be undistorted"]


def test_observations_without_corners_are_refused(make_camera, make_observations):
    with pytest.raises(ValueError, match="view with corners"):
        plot_points(make_camera("radial:2", [0]), make_observations(boxes=[]))
