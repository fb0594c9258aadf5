"""Circles in the ideal plane against their distorted images."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from ..distortion.profile import distorted_coordinates
from .curves import formula_of
from .extent import frame, joined, within
from .layout import LEAST_RANGE_PX, Layout, Panel, label, show_at_least
from .palette import BLUE, GREY, INK, SERIES, WASH
from .radii import SHORT_OF_A_FOLD, choose_radii, own_radius
from .text import shortened

_RINGS = 4
_DIRECTIONS = np.linspace(0, 360, 181)
_ROUND_WITHIN_PX = 1e-4


def plot_ellipses(
    camera: Camera, observations: Observations | None = None, *, ax: Axes | None = None
) -> Figure:
    """The ellipse map: circles about the axis, and their images through the lens.

    Unless the images are exact circles, a side panel shows in pixels how far they are from round.

    Args:
        camera: The lens. Its correction field is left out.
        observations: The circles reach as far as these do. By default they span the image.
        ax: Axes to draw the main panel on, without the side panels. By default a new figure.

    Returns:
        The matplotlib figure.

    Example:
        >>> import lenswright as lw
        >>> camera = lw.load("images/true-camera.json").camera
        >>> figure = lw.viz.plot_ellipses(camera)
        >>> figure.savefig("ellipses.png")
    """
    extent = choose_radii([formula_of(camera)], observations)
    reach = SHORT_OF_A_FOLD * (extent.covered or extent.shown)
    digit = 10 ** np.floor(np.log10(reach / _RINGS) - 1)
    # Rounded down to two digits, for the labels.
    spacing = reach / _RINGS // digit * digit
    rings = np.arange(1, _RINGS + 1) * spacing
    turn = np.radians(_DIRECTIONS)
    ideal = rings[:, None, None] * np.stack([np.cos(turn), np.sin(turn)], axis=-1)
    to_own = own_radius(camera, rings, extent.on_angle) / rings
    distorted = distorted_coordinates(camera, ideal * to_own[:, None, None])
    pixel_radii = np.linalg.norm(distorted, axis=-1) * (camera.fx + camera.fy) / 2
    departures = pixel_radii - pixel_radii[:, :-1].mean(axis=1, keepdims=True)
    is_round = not (np.abs(departures) > _ROUND_WITHIN_PX).any()

    layout = Layout(ax, [Panel(4, 3.6)] * (1 if is_round else 2))
    edge = (frame(camera.image_size) - (camera.cx, camera.cy)) @ np.linalg.inv(camera.matrix[:2, :2]).T
    legend: list[Artist] = [
        *layout.main.plot(*joined(ideal).T, "--", color=GREY, linewidth=1, label="ideal (x, y)"),
        *layout.main.plot(*joined(distorted).T, color=BLUE, linewidth=1.3, label="distorted (xd, yd)"),
        *layout.main.fill(*edge.T, facecolor=WASH, edgecolor=GREY, linewidth=0.6, zorder=0, label="image"),
    ]
    # Links tell which circle became which curve. Each ring has its own directions, so that they do not merge.
    links = [np.stack([ideal[i], distorted[i]], axis=1)[i % 2 * 15 :: 30] for i in range(_RINGS)]
    layout.main.plot(*joined(np.concatenate(links)).T, ".-", color=INK, linewidth=0.7, markersize=2.5)
    unit = "rad" if extent.on_angle else "focal lengths"
    label(
        layout.main,
        f"Circles through {shortened(formula_of(camera).model, 30)}",
        f"x ({unit})",
        f"y ({unit})",
    )
    layout.main.set_aspect("equal", adjustable="datalim")
    layout.main.yaxis.set_inverted(True)
    for side in layout.sides:
        legend += _draw_departures(side, rings, departures, within(edge, np.nan_to_num(distorted)))
    return layout.finish(legend)


def _draw_departures(ax: Axes, rings: Array, departures: Array, in_image: NDArray[np.bool_]) -> list[Artist]:
    lines: list[Artist] = []
    for index, colour in zip(range(_RINGS - 1, 0, -1), SERIES[1:], strict=False):
        ax.plot(_DIRECTIONS, departures[index], ":", color=colour, linewidth=1)
        seen = np.where(in_image[index], departures[index], np.nan)
        lines += ax.plot(_DIRECTIONS, seen, color=colour, label=f"r = {rings[index]:g}")
    show_at_least(ax, 0, LEAST_RANGE_PX)
    ax.set(xlim=(0, 360), xticks=range(0, 361, 90))
    title = "Departure from round (dotted off the image)"
    label(ax, title, "direction, from +x towards +y (degrees)", "radius − its mean (px)", grid=True)
    return lines
