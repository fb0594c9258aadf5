"""Panels at fixed places, in inches. Measuring text to fit a layout would cost more than the drawing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation

from .palette import GREY, PALE
from .text import make_literal

# A panel of half the full width fills a phone's screen, where a point is then about a pixel.
FONT_SIZE = 10
FULL_WIDTH = 10.0
LEAST_RANGE_PX = 1e-3
"""An axis of errors spans at least this, or it would enlarge rounding errors."""
_DPI = 130
_LEFT, _RIGHT, _ABOVE, _BELOW, _LEGEND_LINE = 0.8, 0.2, 0.42, 0.55, 0.21
# A legend's entry takes about this much for its mark and for each letter.
_LEGEND_MARK, _LEGEND_LETTER = 0.42, 0.07
# From a panel's edge to its labels, past those of the ticks.
_TO_X_LABEL, _TO_Y_LABEL = 0.27, 0.58


class Panel(NamedTuple):
    width: float = 4.0
    height: float = 3.0
    left: float = _LEFT
    right: float = _RIGHT
    below: float = _BELOW


class Box(NamedTuple):
    """In inches from the figure's top left."""

    left: float
    top: float
    right: float
    bottom: float


class TiledFigure(Figure):
    tiles: list[Box]
    """The parts that can stand by themselves, in the order of reading."""


def image_panel(image_size: tuple[float, float], *, colour_bar: bool = False) -> Panel:
    """Half of the full width, and as high as an image of this shape needs."""
    width = 3.2 if colour_bar else 4.0
    height = float(np.clip(width * image_size[1] / image_size[0], 1.6, 4.2))
    return Panel(width, height, right=FULL_WIDTH / 2 - _LEFT - width)


class Layout:
    """A new figure with rows of panels, or else the caller's Axes as the only panel."""

    def __init__(self, ax: Axes | None, *rows: Sequence[Panel]) -> None:
        self._is_ours = ax is None
        self._places: list[tuple[float, float, Panel]] = []
        self._tiles: list[Box] = []
        self._height = 0.0
        if ax is not None:
            self.figure, self.main, self.sides = _root_figure(ax), ax, list[Axes]()
            return
        self.figure = TiledFigure(dpi=_DPI)
        self.figure.set_layout_engine("none")
        for row in rows:
            right, bottom = 0.0, self._height + _ABOVE + max(panel.height + panel.below for panel in row)
            for panel in row:
                self._places.append((right + panel.left, self._height + _ABOVE, panel))
                left, right = right, right + panel.left + panel.width + panel.right
                self._tiles.append(Box(left, self._height, right, bottom))
            self._height = bottom
        self.main, *self.sides = (self._add_axes(panel) for _, _, panel in self._places)

    def finish(self, legend: Sequence[Artist] = (), *, pieces: int = 0) -> Figure:
        """Add the legend, which goes below our own panels, where it hides nothing.

        Each panel is a tile, unless the only one is to be cut into so many `pieces`, two in a row.
        """
        labels = [str(handle.get_label()) for handle in legend]
        columns = self._arrange(labels) if self._is_ours else 1
        if self._is_ours and isinstance(self.figure, TiledFigure):
            self.figure.tiles = self._tiled(pieces)
        if legend:
            # The labels are set afterwards, because matplotlib before 3.10 drops those that start with "_".
            blanks = [""] * len(legend)
            if self._is_ours:
                box = self.figure.legend(
                    legend,
                    blanks,
                    loc="lower center",
                    ncols=columns,
                    frameon=False,
                    columnspacing=1.2,
                    fontsize=FONT_SIZE - 1,
                    handlelength=1.6,
                    handletextpad=0.5,
                )
            else:
                box = self.main.legend(legend, blanks, fontsize=FONT_SIZE - 1)
            for text, name in zip(box.get_texts(), labels, strict=True):
                text.set_text(name)
                make_literal(text)
        return self.figure

    def _arrange(self, labels: list[str]) -> int:
        """Size the figure and place its panels, with room for these labels. Returns the legend's columns."""
        width = max(left + panel.width + panel.right for left, _, panel in self._places)
        widths = [_LEGEND_MARK + _LEGEND_LETTER * len(text) for text in labels]
        room = min(width, FULL_WIDTH / 2)
        columns = len(labels) if sum(widths) < room else max(1, int(room / max(widths)))
        height = self._height + (0.1 + _LEGEND_LINE * math.ceil(len(labels) / columns) if labels else 0)
        self.figure.set_size_inches(width, height)
        for ax, (left, top, panel) in zip([self.main, *self.sides], self._places, strict=True):
            bottom = height - top - panel.height
            ax.set_position((left / width, bottom / height, panel.width / width, panel.height / height))
        return columns

    def _tiled(self, pieces: int) -> list[Box]:
        width, height = self.figure.get_size_inches()
        if width <= FULL_WIDTH / 2 + 1e-6:
            return [Box(0, 0, width, height)]
        tiles = self._tiles
        if pieces:
            columns = list(pairwise([0, width / 2, width]))
            rows = pairwise(np.linspace(_ABOVE, self._height, math.ceil(pieces / 2) + 1))
            cells = [Box(left, top, right, bottom) for top, bottom in rows for left, right in columns]
            tiles = [Box(0, 0, width / 2, _ABOVE), *cells[:pieces]]
        margin = (width - FULL_WIDTH / 2) / 2
        has_legend = height > self._height + 1e-6
        return [*tiles, Box(margin, self._height, width - margin, height)] if has_legend else tiles

    def _add_axes(self, panel: Panel) -> Axes:
        ax = self.figure.add_axes((0, 0, 1, 1), anchor="NW", axisbelow=True)
        ax.tick_params(labelsize=FONT_SIZE - 1, length=3, color=GREY)
        ax.spines[:].set_color(GREY)
        inches = self.figure.dpi_scale_trans
        ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + ScaledTranslation(0, -_TO_X_LABEL, inches))
        ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + ScaledTranslation(-_TO_Y_LABEL, 0, inches))
        for axis, length in ((ax.xaxis, panel.width), (ax.yaxis, panel.height)):
            axis.set_major_locator(round_ticks(int(np.clip(2 * length, 3, 6))))
            axis.set_major_formatter(FuncFormatter(lambda value, _: tick_label(value)))
        return ax


def round_ticks(most: int, *, integer: bool = False, symmetric: bool = False) -> MaxNLocator:
    """At steps of 1, 2 or 5 times a power of ten."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=integer, symmetric=symmetric)


def tick_label(value: float) -> str:
    """Whole values, never an offset or a factor at the end of the axis."""
    return f"{round(value, 12) + 0.0:.6g}".replace("-", "−")


def label(ax: Axes, title: str, x: str = "", y: str = "", *, grid: bool = False) -> None:
    make_literal(ax.set_title(title, loc="left", y=1, fontsize=FONT_SIZE + 1))
    make_literal(ax.set_xlabel(x, fontsize=FONT_SIZE))
    make_literal(ax.set_ylabel(y, fontsize=FONT_SIZE))
    if grid:
        ax.grid(color=PALE, linewidth=0.5)


def show_at_least(ax: Axes, centre: float, half_height: float) -> None:
    """Keep the vertical axis from closing in on a flat curve's rounding errors."""
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, centre - half_height), max(high, centre + half_height))


def show_message(ax: Axes, message: str) -> None:
    """Say why a panel is empty."""
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85}
    ax.text(0.5, 0.5, message, transform=ax.transAxes, ha="center", va="center", size=FONT_SIZE, bbox=box)


def _root_figure(ax: Axes) -> Figure:
    # The Axes may stand in a subfigure.
    return ax.figure.figure
