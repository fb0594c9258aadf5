import numpy as np
from numpy.testing import assert_allclose

from lenswright.viz import plot_ellipses


def test_circles_become_the_ellipses_of_the_formula(make_camera, line):
    main, side = plot_ellipses(make_camera("geometric:2", [-0.1, -0.15])).axes
    ideal = line(main, "ideal (x, y)")
    r2 = (ideal**2).sum(axis=1, keepdims=True)
    assert len(np.unique(r2[np.isfinite(r2)].round(9))) == 4
    assert_allclose(line(main, "distorted (xd, yd)"), ideal * (1 + r2 * [-0.1, -0.15]), atol=1e-12)

    outermost = side.lines[0].get_xydata()
    wide, high = (outermost[outermost[:, 0] == direction, 1] for direction in (0, 90))
    assert_allclose(wide - high, 500 * 0.05 * np.nanmax(r2) ** 1.5)


def test_an_ordinary_lens_on_the_angle_shows_its_barrel(make_camera, line):
    (main,) = plot_ellipses(make_camera("fisheye", [0, 0, 0, 0])).axes
    ideal, distorted = (np.hypot(*line(main, name).T) for name in ("ideal (x, y)", "distorted (xd, yd)"))
    assert_allclose(distorted, np.arctan(ideal))


def test_round_images_need_no_second_panel(make_camera):
    assert len(plot_ellipses(make_camera("radial:4", [-0.3, 0.1])).axes) == 1


def test_rings_stop_before_a_fold(make_camera, line):
    main = plot_ellipses(make_camera("radial:2", [-0.6])).axes[0]
    assert (np.isnan(line(main, "distorted (xd, yd)")) == np.isnan(line(main, "ideal (x, y)"))).all()
