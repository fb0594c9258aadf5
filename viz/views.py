"""Each view's detected corners against the projected ones, by the name of its file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ..distortion.arrays import Array
from .extent import joined, thinned
from .image_plane import TYPICAL_PERCENTILE, round_factor
from .layout import FONT_SIZE, FULL_WIDTH, LEAST_RANGE_PX, Layout, Panel, label
from .palette import BLUE, INK, VERMILION
from .text import make_literal, shortened

MOST_VIEWS = 24
_COLUMNS = 4
_MOST_CORNERS = 250
# In inches: a view's cell, the box for its corners and that box's middle, and the usual length of a line.
_CELL = np.array([FULL_WIDTH / _COLUMNS, 2.0])
_BOX, _MIDDLE = np.array([2.1, 1.35]), np.array([_CELL[0] / 2, 1.18])
_TYPICAL_LINE, _LONGEST_LINE = 0.12, 0.25


class FittedView(NamedTuple):
    number: int
    name: str
    pixels: Array
    residuals: Array
    """Projected minus detected, one for each of `pixels`."""
    outliers: Sequence[int]
    rms: float


def plot_views(views: Sequence[FittedView]) -> Figure:
    """Of more than `MOST_VIEWS`, the worst fitted. Each board fills its cell; all lines have one scale."""
    shown = sorted(sorted(views, key=lambda view: -view.rms)[:MOST_VIEWS], key=lambda view: view.number)
    rows = math.ceil(len(shown) / _COLUMNS)
    lengths = np.nan_to_num(np.linalg.norm(np.concatenate([view.residuals for view in shown]), axis=1))
    typical = max(np.percentile(lengths, TYPICAL_PERCENTILE), LEAST_RANGE_PX)
    # The legend's line is as long as a round number of pixels.
    key = round_factor(2 * typical)
    inches_a_pixel = _TYPICAL_LINE / typical

    layout = Layout(None, [Panel(FULL_WIDTH, rows * _CELL[1], left=0, right=0, below=0)])
    ax, kept, aside = layout.main, [], []
    for place, view in enumerate(shown):
        corner = _CELL * (place % _COLUMNS, place // _COLUMNS)
        lines = corner + _lines(view, inches_a_pixel)
        is_outlier = np.isin(np.arange(len(lines)), view.outliers)
        kept.append(thinned(lines[~is_outlier], _MOST_CORNERS))
        aside.append(thinned(lines[is_outlier], _MOST_CORNERS))
        caption = f"{view.number}  {shortened(view.name, 22)}\nRMS {view.rms:.3f} px"
        make_literal(ax.text(corner[0] + 0.15, corner[1] + 0.06, caption, va="top", size=FONT_SIZE - 1))
    good, bad = np.concatenate(kept), np.concatenate(aside)
    legend: list[Artist] = [
        *ax.plot(*good[:, 0].T, "o", color=BLUE, markersize=2.2, mew=0, label="detected"),
        *ax.plot(*joined(good).T, color=INK, linewidth=0.8, label="towards projected"),
    ]
    if len(bad):
        ax.plot(*joined(bad).T, color=VERMILION, linewidth=0.8)
        legend += ax.plot(*bad[:, 0].T, "x", color=VERMILION, markersize=4, label="set aside")
    ax.set(xlim=(0, FULL_WIDTH), ylim=(rows * _CELL[1], 0))
    ax.set_axis_off()
    share = f"The worst {len(shown)} of {len(views):,} views" if len(shown) < len(views) else "Each view"
    label(ax, f"  {share}")
    start = FULL_WIDTH / 2 - 1.3
    ax.plot([start, start + key * inches_a_pixel], [-0.15] * 2, color=INK, clip_on=False, label="key")
    ax.text(start + key * inches_a_pixel + 0.06, -0.15, f"{key:g} px", va="center", size=FONT_SIZE - 1)
    return layout.finish(legend, pieces=math.ceil(2 * len(shown) / _COLUMNS))


def _lines(view: FittedView, inches_a_pixel: float) -> Array:
    """(corners, 2, 2) within a cell: from each detected corner towards the projected one."""
    low, high = view.pixels.min(axis=0), view.pixels.max(axis=0)
    starts = _MIDDLE + (view.pixels - (low + high) / 2) * (_BOX / np.maximum(high - low, 1)).min()
    shifts = np.nan_to_num(view.residuals) * inches_a_pixel
    shifts /= np.maximum(np.linalg.norm(shifts, axis=1, keepdims=True) / _LONGEST_LINE, 1)
    return np.stack([starts, starts + shifts], axis=1)
