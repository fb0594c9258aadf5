"""The grid, the band on f(r), the poses, the board's shape and the sheet of views."""

from io import BytesIO

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from lenswright.viz import plot_scale
from lenswright.viz.board_shape import plot_board_shape
from lenswright.viz.encoding import encode_for
from lenswright.viz.grid import plot_grid
from lenswright.viz.poses import plot_poses
from lenswright.viz.views import FittedView, plot_views

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("k", "kind"), [(-0.1, "barrel"), (0.1, "pincushion")])
def test_grid_gives_the_distortion_at_the_outermost_corner(k, kind, make_camera, make_observations, line):
    # The outermost corner is 200 px from the centre, where r (1 + k r²) = 0.4.
    observations = make_observations(boxes=[(0.4, 0.4, 0.75, 0.75)])
    r = min(root.real for root in np.roots([k, 0, 1, -0.4]) if root.real > 0 and not root.imag)
    (ax,) = plot_grid(make_camera("radial:2", [k]), observations).axes
    assert ax.get_title("left") == f"{10 * r**2:.1f}% {kind} at {np.degrees(np.arctan(r)):.0f}° off axis"
    ideal, drawn = (line(ax, name) - (320, 240) for name in ("pinhole", "this lens"))
    assert_allclose(drawn, ideal * (1 + k * (ideal**2).sum(axis=1, keepdims=True) / 500**2), atol=1e-9)


def test_grid_of_any_camera_has_lines_and_a_figure(any_camera, line):
    (ax,) = plot_grid(any_camera).axes
    assert np.isfinite(line(ax, "this lens")).sum() > 100
    assert ax.get_title("left").split()[1] in ("barrel", "pincushion", "distortion")


def test_band_is_196_deviations_wide_on_either_side(make_camera):
    angles = np.linspace(0, 1, 50)
    deviations = np.column_stack([angles, 0.01 * angles, 0.01 * angles])
    main, side = plot_scale(make_camera("radial:2", [-0.1]), deviations=deviations).axes
    r, f = main.collections[0].get_paths()[0].vertices.T
    assert_allclose(np.abs(f / (1 - 0.1 * r**2) - 1), 0.0196 * np.arctan(r), atol=1e-9)
    r, percent = side.collections[0].get_paths()[0].vertices.T
    assert_allclose(np.abs(percent), 1.96 * np.arctan(r), atol=1e-9)


@pytest.mark.parametrize(("ky", "shows_axes"), [(-0.101, True), (-0.3, False)])
def test_the_axes_difference_never_dwarfs_the_band(ky, shows_axes, make_camera):
    camera = make_camera("geometric:2", [-0.1, ky])
    side = plot_scale(camera, deviations=[[0, 1e-4, 1e-4], [1, 1e-4, 1e-4]]).axes[1]
    assert side.get_ylim()[1] < 0.1
    assert len(side.lines) - sum(line.get_linestyle() == ":" for line in side.lines) == 1 + shows_axes


def test_a_band_without_bound_leaves_the_curve_in_view(make_camera):
    figure = plot_scale(make_camera("radial:2", [-0.1]), deviations=[[0, 0, 0], [1, np.inf, np.nan]])
    assert 0.9 < figure.axes[0].get_ylim()[0] < figure.axes[0].get_ylim()[1] < 1.01


def test_poses_are_not_mirrored():
    board = np.array([[-1, -1, 10], [1, -1, 10], [1, 1, 12], [-1, 1, 12.0]])
    right, below = np.eye(4), np.eye(4)
    right[0, 3], below[1, 3] = 3, 3
    space, above = plot_poses({"a": np.eye(4), "right": right, "below": below}, [board], 1, "mm").axes
    assert_allclose(above.collections[0].get_paths()[0].vertices[:4], board[:, [0, 2]])
    first, to_right, down = (line.get_xydata()[0] for line in space.lines if line.get_linestyle() == "-")
    ahead = space.collections[1].get_paths()[0].vertices[:4].mean(axis=0)
    # Seen from behind, above and the right.
    assert to_right[0] > first[0]
    assert to_right[1] < first[1] < ahead[1]
    assert down[1] < first[1]
    assert ahead[0] > first[0]


def test_many_cameras_are_numbered_and_named_in_the_legend():
    cameras = {f"_${letter}": np.eye(4) + np.eye(4, k=3) * index for index, letter in enumerate("abcde")}
    figure = plot_poses(cameras, [], 0, "mm")
    numbers = [(text.get_text(), *text.get_position()) for text in figure.axes[1].texts]
    assert numbers == [(str(index + 1), index, 0) for index in range(5)]
    assert figure.legends[0].get_texts()[4].get_text() == "5  _$e"


@pytest.mark.parametrize("side", [-1, 1])
def test_board_gives_its_bow_without_its_tilt_and_says_which_way(side):
    x, y = (own.ravel() for own in np.meshgrid(np.linspace(-100, 100, 9), np.linspace(-60, 60, 7)))
    points = np.column_stack([x, y, 0 * x])
    offsets = np.column_stack([0 * x, 0 * x, 0.6 * (x / 100) ** 2 + 0.01 * y])
    figure = plot_board_shape(points, offsets, np.array([0, 0, side]), "mm")
    (ax,) = figure.axes
    assert ax.get_title("left") == "The board: 0.6 mm out of flat"
    assert ax.get_xlabel().endswith("200 × 120")
    image = np.array(Image.open(BytesIO(encode_for(figure, "png", "lenswright", page=False).file)))
    u, v = ax.transData.transform((95, 10)).astype(int)
    red, _, blue = image[-v, u]
    assert (red > blue) == (side > 0)


def test_of_many_views_the_worst_are_named_and_their_lines_match_the_key(line):
    pixels, shift = np.array([[0, 0], [90, 0], [0, 60.0]]), np.array([[0.03, -0.04]] * 3)
    views = [
        FittedView(number, f"${number}.png", pixels, shift, [], number / 1000) for number in range(1, 301)
    ]
    (ax,) = plot_views(views).axes
    assert [text.get_text().split()[1] for text in ax.texts[:-1]] == [f"${n}.png" for n in range(277, 301)]
    inches_a_pixel = np.ptp(line(ax, "key")[:, 0]) / float(ax.texts[-1].get_text().removesuffix(" px"))
    start, end = line(ax, "towards projected")[:2]
    assert_allclose((end - start) / inches_a_pixel, shift[0])
    assert ax.yaxis_inverted()
