"""Coverage, residuals, uncertainty and difference."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.quiver import Quiver
from numpy.testing import assert_allclose

from lenswright.distortion import ModelError
from lenswright.viz import plot_coverage, plot_difference, plot_residuals, plot_uncertainty


def arrows(ax):
    (quiver,) = (artist for artist in ax.collections if isinstance(artist, Quiver))
    return quiver.get_offsets(), np.column_stack([quiver.U, quiver.V]), 1 / quiver.scale


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_coverage_tints_exactly_the_empty_cells(make_observations, line):
    observations = make_observations(boxes=[(0.01, 0.01, 0.49, 0.32)])
    (main,) = plot_coverage(observations).axes
    tinted = ~main.collections[0].get_array().mask
    expected = np.ones((9, 12), bool)
    expected[:3, :6] = False
    assert (tinted == expected).all()
    assert "18 of 108" in main.get_title("left")
    assert_allclose(line(main, "35 corners"), observations.views[0].pixels)
    assert main.yaxis_inverted()


def test_residuals_leave_out_outliers_and_unused_views(make_observations, line):
    observations = make_observations(boxes=[(0.1, 0.1, 0.4, 0.9), (0.2, 0.2, 0.8, 0.8), (0.6, 0.1, 0.9, 0.9)])
    left, right = np.tile([0.3, 0.4], (35, 1)), np.tile([-0.1, 0.0], (35, 1))
    left[4], right[9] = 30, np.nan
    figure = plot_residuals(observations, [left, [], right], [[4], [], []])
    main, cloud, bars = figure.axes

    places, means, factor = arrows(main)
    assert_allclose(means, np.where(places[:, :1] < 320, [0.3, 0.4], [-0.1, 0]), atol=1e-12)
    assert f"arrows ×{factor:g}" in legend(figure)
    assert_allclose(np.unique(main.collections[0].get_array().compressed().round(9)), [0.1, 0.5])
    views = observations.views
    assert_allclose(line(main, "2 set aside"), [views[0].pixels[4], views[2].pixels[9]])
    assert len(cloud.lines[0].get_xdata()) == 68
    assert_allclose([segment[1] for segment in bars.collections[0].get_segments()], [(1, 0.5), (3, 0.1)])
    assert_allclose(line(bars, "view not used"), [(2, 0)])


def test_residuals_must_match_the_corners(make_observations):
    with pytest.raises(ValueError, match="one residual per corner"):
        plot_residuals(make_observations(), [np.zeros((35, 2)), np.zeros((3, 2))])


def test_uncertainty_bands_lie_where_the_errors_do(make_observations):
    # From 0.01 px at the left edge to 10 px at the right, by a decade every 213 px.
    errors = np.tile(np.geomspace(0.01, 10, 30), (20, 1))
    (main,) = plot_uncertainty(errors, make_observations()).axes
    bands = main.collections[0]
    printed = [float(text.get_text()) for text in main.child_axes[0].get_yticklabels()]
    assert_allclose(printed, 10**bands.levels)
    from_one_to_two = bands.get_paths()[printed.index(1) + 1].get_extents()
    assert_allclose(from_one_to_two.intervalx, [426, 426 + 213 * np.log10(2)])


@pytest.mark.parametrize(
    ("value", "entry"), [(np.inf, "undetermined"), (np.nan, "no valid ray"), (1e40, "undetermined")]
)
@pytest.mark.filterwarnings("error")
def test_uncertainty_without_a_usable_number(make_observations, value, entry):
    for errors in (np.full((6, 8), value), np.where(np.eye(6, 8), value, 0.1)):
        figure = plot_uncertainty(errors, make_observations())
        figure.draw_without_rendering()
        assert entry in legend(figure)


def test_difference_of_a_longer_focal_length_grows_with_the_radius(make_camera, line):
    first = replace(make_camera("radial:2", [0]), cx=319.5, cy=239.5)
    main, side = plot_difference(first, replace(first, fx=501, fy=501)).axes
    radii, distances = line(side, "covered").T
    assert_allclose(distances, radii / 500, atol=1e-6)
    places, shifts, _ = arrows(main)
    assert_allclose(shifts, (places - (319.5, 239.5)) / 500, atol=1e-6)


def test_difference_takes_out_what_a_rotation_explains(make_camera, make_observations, line):
    first = make_camera("radial:2", [0], focal=5000)
    side = plot_difference(first, replace(first, cx=first.cx + 5), make_observations()).axes[1]
    assert line(side, "covered")[:, 1].max() < 0.02


def test_difference_needs_one_image_size(make_camera):
    with pytest.raises(ModelError, match="640x480 and 320x240"):
        plot_difference(make_camera("radial:2", [0]), make_camera("radial:2", [0], size=(320, 240)))
