"""How the real board departs from its drawing."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ..distortion.arrays import Array
from .extent import thinned
from .image_plane import colour_bar, draw_arrows
from .layout import Layout, image_panel, label, round_ticks
from .palette import DIVERGING, INK

_MOST_ARROWS = 300
# Offsets below this share of the board are rounding errors.
_NONE = 1e-9
_MARGIN = 0.07


def plot_board_shape(points: Array, offsets: Array, to_camera: Array, unit: str) -> Figure:
    """(n, 3) `points` as drawn and their `offsets`. `to_camera` points from the board to the camera."""
    # Corner files may lay a board in any plane of their coordinates.
    normal, *in_plane = np.argsort(np.ptp(points, axis=0))
    across, down = sorted(in_plane)
    flat, shifts = points[:, [across, down]], offsets[:, [across, down]]
    heights = offsets[:, normal] * (1 if to_camera[normal] > 0 else -1)
    # A tilt is no fault of the board.
    planes = np.column_stack([flat, np.ones(len(flat))])
    heights -= planes @ np.linalg.lstsq(planes, heights, rcond=None)[0]
    size = np.ptp(flat, axis=0)
    margin = _MARGIN * size.max()
    low, high = flat.min(axis=0) - margin, flat.max(axis=0) + margin
    width, height = high - low

    layout = Layout(None, [image_panel((width, height), colour_bar=True)])
    ax, title = layout.main, "The board, taken to be flat"
    if np.ptp(heights) > _NONE * size.max() and size.min() > 0:
        reach = np.abs(heights).max()
        levels = np.array(round_ticks(12, symmetric=True).tick_values(-reach, reach))
        bands = ax.tricontourf(flat[:, 0], flat[:, 1], heights, levels, cmap=DIVERGING)
        ticks = {level: level for level in (levels[0], 0.0, levels[-1])}
        colour_bar(ax, (width, height), bands, "towards the camera", ticks)
        title = f"The board: {np.ptp(heights):.2g} {unit} out of flat"
    legend: list[Artist] = [*ax.plot(*flat.T, "o", color=INK, markersize=1.5, label="corners as drawn")]
    if np.abs(shifts).max() > _NONE * size.max():
        some = thinned(np.hstack([flat, shifts]), _MOST_ARROWS)
        spacing = np.sqrt(width * height / len(some)) / 2
        legend += draw_arrows(ax, some[:, :2], some[:, 2:], spacing, least=0)
    ax.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), aspect="equal")
    along = "xyz"[across], "xyz"[down]
    x_label = f"{along[0]} ({unit}); the corners span {size[0]:.4g} × {size[1]:.4g}"
    label(ax, title, x_label, f"{along[1]} ({unit})")
    return layout.finish(legend)
