"""Circles in the ideal plane against their distorted images."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from ..distortion.profile import distorted_coordinates, model_of
from .extent import frame, radii, within
from .layout import Layout, Panel, label
from .palette import BLUE, GREY, SERIES, WASH
from .text import shortened

_DIRECTIONS = np.linspace(0, 360, 181)
_ROUND_WITHIN_PX = 1e-6


def plot_ellipses(
    camera: Camera, observations: Observations | None = None, *, ax: Axes | None = None
) -> Figure:
    """The ellipse map, out to the radius that `observations` cover.

    Unless the images are exact circles, a side panel shows in pixels how far they are from round.
    """
    extent = radii(camera, observations)
    reach = 0.999 * (extent.covered or extent.shown)
    steps = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(0, reach)
    rings = np.array([r for r in steps if 0 < r <= reach])
    turn = np.radians(_DIRECTIONS)
    ideal = rings[:, None, None] * np.stack([np.cos(turn), np.sin(turn)], axis=-1)
    distorted = distorted_coordinates(camera, ideal)
    pixel_radii = np.linalg.norm(distorted, axis=-1) * (camera.fx + camera.fy) / 2
    departures = pixel_radii - pixel_radii[:, :-1].mean(axis=1, keepdims=True)
    is_round = not (np.abs(departures) > _ROUND_WITHIN_PX).any()

    layout = Layout(ax, [Panel(4, 3.6)] * (1 if is_round else 2))
    edge = (frame(camera.image_size) - (camera.cx, camera.cy)) @ np.linalg.inv(camera.matrix[:2, :2]).T
    legend: list[Artist] = [
        *layout.main.plot(*_joined(ideal).T, "--", color=GREY, linewidth=1, label="ideal (x, y)"),
        *layout.main.plot(*_joined(distorted).T, color=BLUE, linewidth=1.3, label="distorted (xd, yd)"),
        *layout.main.fill(*edge.T, facecolor=WASH, edgecolor=GREY, linewidth=0.6, zorder=0, label="image"),
    ]
    unit = "rad" if model_of(camera).on_angle else "focal lengths"
    label(layout.main, f"Circles through {shortened(camera.model, 34)}", f"x ({unit})", f"y ({unit})")
    layout.main.set_aspect("equal", adjustable="datalim")
    layout.main.yaxis.set_inverted(True)
    for side in layout.sides:
        legend += _draw_departures(side, rings, departures, within(edge, np.nan_to_num(distorted)))
    return layout.finish(legend)


def _joined(rings: Array) -> Array:
    """One line with gaps, which draws faster than many."""
    return np.pad(rings, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)


def _draw_departures(ax: Axes, rings: Array, departures: Array, in_image: NDArray[np.bool_]) -> list[Artist]:
    lines: list[Artist] = []
    for index, colour in zip(range(len(rings) - 1, -1, -2), SERIES[1:], strict=False):
        ax.plot(_DIRECTIONS, departures[index], ":", color=colour, linewidth=1)
        seen = np.where(in_image[index], departures[index], np.nan)
        lines += ax.plot(_DIRECTIONS, seen, color=colour, label=f"r = {rings[index]:g}")
    ax.set(xlim=(0, 360), xticks=range(0, 361, 90))
    title = "Departure from a circle (dotted outside the image)"
    label(ax, title, "direction, from +x towards +y (degrees)", "radius − its mean (px)", grid=True)
    return lines
