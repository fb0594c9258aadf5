"""Where two cameras disagree, and what a correction field adds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from ..distortion.difference import difference, pixel_grid
from .curves import formula_of
from .extent import outline, within
from .image_plane import draw_arrows, draw_outline, image_axes, shade_sizes
from .layout import LEAST_RANGE_PX, Layout, Panel, image_panel, label
from .palette import BLUE, ORANGE
from .text import shortened

_COLUMNS = 61
_ARROWS = 15
# Fewer pixels with corners would not fix a rotation.
_FEWEST_COVERED = 3
# Extrapolation may run away, so the side panel spans at most this many times what corners support.
_ROOM = 3


class Shifts(NamedTuple):
    """On an even grid over the image."""

    pixels: Array
    vectors: Array
    covered: NDArray[np.bool_]
    """True everywhere if no corners are known."""

    @property
    def sizes(self) -> Array:
        return np.asarray(np.linalg.norm(self.vectors, axis=-1))


def disagreement(first: Camera, second: Camera, observations: Observations | None) -> Shifts:
    """Second minus first, after the rotation that fits best over the area with corners."""
    pixels, covered = _grid(first, observations)
    return Shifts(pixels, difference(first, second, pixels, align_on=pixels[covered]), covered)


def plot_difference(
    first: Camera,
    second: Camera,
    observations: Observations | None = None,
    *,
    names: tuple[str, str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """How far apart two cameras image the same ray, after the best rotation between them.

    Args:
        first: The camera to measure from.
        second: Another camera, of the same image size.
        observations: The rotation is fitted over the area that these cover. By default over the whole
            image.
        names: What to call the two cameras. By default their models' names.
        ax: Axes to draw the main panel on, without the side panels. By default a new figure.

    Returns:
        The matplotlib figure.

    Raises:
        ModelError: The image sizes differ, or the cameras have no valid region in common.

    Example:
        >>> import lenswright as lw
        >>> camera = lw.load("images/true-camera.json").camera
        >>> radial = lw.Camera("radial:4", (1024, 768), 742, 739, 518.4, 379.2, (-0.25, 0.08))
        >>> figure = lw.viz.plot_difference(camera, radial, names=("true", "radial"))
        >>> figure.savefig("difference.png")
    """
    shifts = disagreement(first, second, observations)
    before, after = (shortened(name, 60) for name in names or (first.model, second.model))
    panel = image_panel(first.image_size, colour_bar=True)
    layout = Layout(ax, [panel, Panel(4, panel.height)])
    legend = _draw_shifts(layout.main, shifts, first.image_size, observations)
    image_axes(layout.main, first.image_size, f"{shortened(after, 24)} − {shortened(before, 24)}")
    for side in layout.sides:
        legend += _draw_by_radius(side, shifts, first)
    return layout.finish(legend)


def plot_field(camera: Camera, observations: Observations | None) -> Figure:
    """What the correction field adds to the formula."""
    pixels, covered = _grid(camera, observations)
    shifts = Shifts(pixels, pixels - formula_of(camera).project(camera.unproject(pixels)), covered)
    layout = Layout(None, [image_panel(camera.image_size, colour_bar=True)])
    legend = _draw_shifts(layout.main, shifts, camera.image_size, observations)
    image_axes(layout.main, camera.image_size, "Correction field")
    return layout.finish(legend)


def _grid(camera: Camera, observations: Observations | None) -> tuple[Array, NDArray[np.bool_]]:
    pixels, hull = pixel_grid(camera.image_size, _COLUMNS), outline(observations)
    if len(hull) and (covered := within(hull, pixels)).sum() >= _FEWEST_COVERED:
        return pixels, covered
    return pixels, np.ones(pixels.shape[:2], bool)


def _draw_shifts(
    ax: Axes, shifts: Shifts, image_size: tuple[int, int], observations: Observations | None
) -> list[Artist]:
    step = max(shifts.covered.shape) // _ARROWS
    sparse = np.s_[step // 2 :: step, step // 2 :: step]
    vectors = np.where(shifts.covered[..., None], shifts.vectors, np.nan)
    return [
        *shade_sizes(ax, shifts.sizes, image_size, "distance (px)"),
        *draw_arrows(ax, shifts.pixels[sparse], vectors[sparse], max(image_size) / _ARROWS),
        *draw_outline(ax, observations),
    ]


def _draw_by_radius(ax: Axes, shifts: Shifts, camera: Camera) -> list[Artist]:
    radii, sizes = np.linalg.norm(shifts.pixels - (camera.cx, camera.cy), axis=-1), shifts.sizes
    dots: list[Artist] = []
    for part, colour, name in ((~shifts.covered, ORANGE, "extrapolated"), (shifts.covered, BLUE, "covered")):
        dots += ax.plot(radii[part], sizes[part], "o", color=colour, ms=2, mew=0, rasterized=True, label=name)
    inside = np.nan_to_num(sizes[shifts.covered]).max()
    ax.set_xlim(left=0)
    highest = min(np.nan_to_num(sizes).max(), _ROOM * inside)
    ax.set_ylim(0, 1.05 * max(highest, LEAST_RANGE_PX))
    label(ax, "After the best rotation", "distance from the principal point (px)", "distance (px)", grid=True)
    return [] if shifts.covered.all() else dots
