"""What the maps over the image share: pixel axes, shading, arrows and the outline of the corners."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import ScaledTranslation

from ..detection import Observations
from ..distortion.arrays import Array
from .extent import outline
from .layout import FONT_SIZE, label, round_ticks, tick_label
from .palette import INK, PALE, RAMP
from .text import make_literal

_LEVELS = np.outer(10.0 ** np.arange(-3, 4), [1, 2, 5]).ravel()
_MOST_BANDS = 9
_DIGIT_INCHES = 0.068
TYPICAL_PERCENTILE = 90
"""Arrows are scaled by this percentile of their lengths, so that a few long ones do not shrink the rest."""
# The bands span these percentiles, which leaves out the spikes at a fold or a zero.
_SHADED_PERCENTILES = 5, 98
# Shorter shifts are rounding errors, whose directions would mislead.
_NO_SHIFT_PX = 1e-4


def image_axes(ax: Axes, image_size: tuple[int, int], title: str) -> None:
    """Pixel axes with v pointing down. Call it last, since drawing moves the limits."""
    width, height = image_size
    ax.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5), aspect="equal")
    for axis, side in ((ax.xaxis, width), (ax.yaxis, height)):
        axis.set_major_locator(round_ticks(max(1, round(5 * side / max(image_size)))))
    label(ax, title, "u (px)", "v (px)")


def draw_outline(ax: Axes, observations: Observations | None) -> list[Line2D]:
    hull = outline(observations)
    return ax.plot(*hull.T, "--", color=INK, linewidth=1, label="area with corners") if len(hull) else []


def colour_bar(
    ax: Axes, image_size: tuple[float, float], shades: ScalarMappable, title: str, ticks: dict[float, float]
) -> None:
    """`ticks` gives the value to print at each place. The bar keeps its size beside any image."""
    aspect = image_size[0] / image_size[1]
    width, height = 0.04 * max(1, 0.8 / aspect), max(1, 0.48 * aspect)
    bar = ax.figure.colorbar(shades, cax=ax.inset_axes((1 + 0.75 * width, 1 - height, width, height)))
    bar.locator = FixedLocator(list(ticks))
    bar.formatter = FixedFormatter([tick_label(value) for value in ticks.values()])
    bar.ax.tick_params(labelsize=FONT_SIZE - 1, length=2, pad=2)
    bar.ax.minorticks_off()
    bar.set_label(title, size=FONT_SIZE - 1)
    make_literal(bar.ax.yaxis.label)
    past_ticks = 0.1 + _DIGIT_INCHES * max(len(tick_label(value)) for value in ticks.values())
    beside = ScaledTranslation(past_ticks, 0, ax.figure.dpi_scale_trans)
    bar.ax.yaxis.set_label_coords(1, 0.5, bar.ax.transAxes + beside)


def shade_sizes(ax: Axes, sizes: Array, image_size: tuple[int, int], title: str) -> list[Artist]:
    """Bands of pixel sizes, given on an even grid from edge to edge. NaN stays grey.

    The steps are 1, 2, 5, because errors outside the covered area are often hundreds of times those inside.
    """
    known = np.isfinite(sizes)
    if known.any():
        low, high = np.searchsorted(_LEVELS, np.percentile(sizes[known], _SHADED_PERCENTILES))
        last = int(np.clip(high, 2, len(_LEVELS) - 1))
        first = int(np.clip(low - 1, 0, last - 2))
        # Where the range is too wide, the detail is kept for the small values, where the camera is used.
        levels = _LEVELS[first : min(last, first + _MOST_BANDS) + 1]
        logs = np.ma.masked_invalid(np.log10(np.maximum(sizes, 1e-9)))
        u, v = grid_axes(sizes, image_size)
        bands = ax.contourf(u, v, logs, np.log10(levels), cmap=RAMP, extend="both")
        colour_bar(ax, image_size, bands, title, dict(zip(np.log10(levels), levels, strict=True)))
    if not np.isnan(sizes).any():
        return []
    ax.set_facecolor(PALE)
    return [Patch(color=PALE, label="no valid ray")]


def grid_axes(values: Array, image_size: tuple[int, int]) -> tuple[Array, Array]:
    rows, columns = values.shape[:2]
    return np.linspace(0, image_size[0] - 1, columns), np.linspace(0, image_size[1] - 1, rows)


def round_factor(most: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is below `most`, within reason."""
    return float(_LEVELS[max(0, int(np.searchsorted(_LEVELS, most)) - 1)])


def draw_arrows(
    ax: Axes, pixels: Array, shifts: Array, spacing: float, least: float = _NO_SHIFT_PX
) -> list[Line2D]:
    """Arrows enlarged by a round factor, so that most are shorter than `spacing`."""
    lengths = np.linalg.norm(shifts, axis=-1)
    known = np.isfinite(lengths)
    typical = np.percentile(lengths[known], TYPICAL_PERCENTILE) if known.any() else 0.0
    if typical <= least:
        return []
    factor = round_factor(spacing / typical)
    excess = np.maximum(lengths[known] * factor / (2 * spacing), 1)
    u, v = pixels[known].T
    du, dv = shifts[known].T / excess
    ax.quiver(
        u, v, du, dv, angles="xy", scale_units="xy", scale=1 / factor, color=INK, units="inches", width=0.013
    )
    name = f"arrows ×{factor:g}" + (", long ones cut" if excess.max() > 1 else "")
    return [Line2D([], [], color=INK, marker=5, markersize=4, linewidth=1, label=name)]
