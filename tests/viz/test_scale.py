import numpy as np
import pytest
from numpy.testing import assert_allclose

from lenswright.viz import plot_scale


def test_each_axis_follows_its_own_formula(make_camera, line):
    main, side = plot_scale(make_camera("geometric:4", [-0.34, 0.15, -0.37, 0.18])).axes
    r, along_x = line(main, "along x").T
    assert_allclose(along_x, 1 - 0.34 * r**2 + 0.15 * r**4)
    assert_allclose(line(main, "along y")[:, 1], 1 - 0.37 * r**2 + 0.18 * r**4)
    assert_allclose(side.lines[0].get_ydata(), 500 * r * (0.03 * r**2 - 0.03 * r**4), atol=1e-8)


def test_decentring_does_not_split_a_radial_curve(make_camera, line):
    main, side = plot_scale(make_camera("opencv5", [-0.2, 0, 2e-3, -1e-3, 0])).axes
    r, f = line(main, "both axes").T
    assert_allclose(f, 1 - 0.2 * r**2)
    assert_allclose(side.lines[0].get_ydata(), -100 * r**3, atol=1e-8)


def test_reversed_model_is_drawn_as_distorted_over_ideal(make_camera, line):
    r, f = line(plot_scale(make_camera("du-radial:2", [0.3])).axes[0], "both axes").T
    assert_allclose(r * f * (1 + 0.3 * (r * f) ** 2), r)


def test_shading_ends_at_the_farthest_corner_and_the_curve_at_the_image_corner(
    make_camera, make_observations, line
):
    # The box's far corner is 160 px across and 120 px down from the centre; the image's is twice as far.
    observations = make_observations(boxes=[(0.4, 0.4, 0.75, 0.75)])
    main = plot_scale(make_camera("radial:2", [0]), observations).axes[0]
    (shade,) = main.patches
    corners = shade.get_patch_transform().transform(shade.get_path().vertices)
    assert corners[:, 0].max() == pytest.approx(200 / 500)
    assert line(main, "both axes")[-1, 0] == pytest.approx(400 / 500, abs=2e-3)


def test_fold_is_marked_where_the_radius_stops_rising(make_camera, line):
    main = plot_scale(make_camera("radial:2", [-0.6])).axes[0]
    assert line(main, "fold: not valid beyond")[0, 0] == pytest.approx(1 / np.sqrt(3 * 0.6), rel=1e-3)


def test_knots_sit_at_the_coefficients(make_camera):
    main = plot_scale(make_camera("piecewise:6x2", [0.97, 0.9, 0.96, 0.88], r_max=0.6)).axes[0]
    along_y, along_x = (artist.get_xydata() for artist in main.lines if artist.get_label() == "knots")
    assert_allclose(along_x, [(0.3, 0.97), (0.6, 0.9)])
    assert_allclose(along_y, [(0.3, 0.96), (0.6, 0.88)])


def test_knots_of_a_reversed_model_move_to_the_ideal_radius(make_camera):
    main = plot_scale(make_camera("du-radial:6x2", [1.03, 1.1], r_max=0.6)).axes[0]
    knots = next(artist.get_xydata() for artist in main.lines if artist.get_label() == "knots")
    assert_allclose(knots, [(0.3 * 1.03, 1 / 1.03), (0.6 * 1.1, 1 / 1.1)])


def test_fisheye_curve_runs_past_ninety_degrees(make_camera, line):
    angle, f = line(plot_scale(make_camera("fisheye", [-0.02, 0, 0, 0], focal=200)).axes[0], "both axes").T
    assert angle[-1] > 2
    assert_allclose(f, 1 - 0.02 * angle**2)


def test_a_fisheye_with_boards_only_in_its_middle_is_drawn_beyond_them(make_camera, make_observations, line):
    camera, middle = make_camera("fisheye", [0, 0, 0, 0], focal=200), [(0.4, 0.4, 0.6, 0.6)]
    r, f = line(plot_scale(camera, make_observations(boxes=middle)).axes[0], "both axes").T
    assert r[-1] > np.tan(np.hypot(64, 48) / 200)
    assert_allclose(f, np.arctan(r) / r)


def test_an_ordinary_lens_on_the_angle_is_drawn_against_the_pinhole(make_camera, line):
    r, f = line(plot_scale(make_camera("fisheye", [0.02, 0, 0, 0])).axes[0], "both axes").T
    assert_allclose(f, (np.arctan(r) + 0.02 * np.arctan(r) ** 3) / r)


def test_fisheye_and_pinhole_share_the_angle_and_differ_in_pixels(make_camera, line):
    cameras = [make_camera("fisheye", [0, 0, 0, 0], focal=270), make_camera("radial:2", [0], focal=260)]
    main, side = plot_scale(cameras, names=["fisheye", "flat"]).axes
    angle, f = line(main, "flat, both axes").T
    assert_allclose(f, np.tan(angle) / angle)
    assert_allclose(side.lines[1].get_ydata(), 260 * np.tan(angle) - 270 * angle, atol=1e-8)


def test_names_must_match_the_cameras(make_camera):
    with pytest.raises(ValueError, match="one name for each"):
        plot_scale([make_camera("radial:2", [0])], names=["a", "b"])
