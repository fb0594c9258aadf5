"""The band of uncertainty about f(r)."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..distortion.arrays import Array
from .curves import is_symmetric

_DEVIATIONS_IN_95 = 1.96
# The enlarged panel spans this many times the widest that corners support, and at least so many per cent.
_ROOM, _LEAST_PERCENT = 2.5, 1e-3
# Beside a difference of so many times its half width, the band would be no thicker than a line.
_DWARFS = 20
# A band wider than f itself says no more than that f is unknown.
_WIDEST = 1.0


def half_widths(deviations: ArrayLike, angles: Array) -> Array | None:
    """(2, n) as shares of f, from rows of an angle and its deviations along x and y. NaN past their end."""
    table = np.asarray(deviations, dtype=np.float64)
    if table.ndim != 2 or table.shape[1] != 3:
        raise ValueError(f"plot_scale needs deviations of shape (n, 3), not {table.shape}.")
    if not len(table):
        return None
    known, *along = table.T
    widths = np.minimum(_DEVIATIONS_IN_95 * np.nan_to_num(along, nan=_WIDEST, posinf=_WIDEST), _WIDEST)
    return np.array([np.interp(angles, known, own, right=np.nan) for own in widths])


def draw_band(ax: Axes, r: Array, curve: Array, band: Array, colours: tuple[str, str]) -> list[Artist]:
    """The limits stay those of the curve, which a band that runs away would flatten."""
    limits = ax.get_ylim()
    shades = _fill(ax, r, curve, curve * band, colours)
    ax.set_ylim(limits)
    return shades[:1]


def enlarge_band(
    ax: Axes, r: Array, curve: Array, band: Array, colours: tuple[str, str], covered: float
) -> str:
    """In per cent. The axes' difference shows too, unless it would dwarf the band. Returns the y label."""
    departures = 100 * (curve / curve.mean(axis=0) - 1)
    gap, width = (
        np.nan_to_num(np.abs(own[:, r <= covered])).max(initial=0) for own in (departures, 100 * band)
    )
    shows_axes = not is_symmetric(curve) and gap < _DWARFS * width
    if not shows_axes:
        departures *= 0
    _fill(ax, r, departures, 100 * band, colours)
    for values, colour in zip(departures[: 2 if shows_axes else 1], colours, strict=False):
        ax.plot(r, values, color=colour)
    reach = np.nan_to_num(np.abs(departures) + 100 * band)
    bound = max(min(_ROOM * reach[:, r <= covered].max(initial=0), 1.05 * reach.max()), _LEAST_PERCENT)
    ax.set_ylim(-bound, bound)
    return "f about the mean of both axes (%)" if shows_axes else "error of f (%)"


def _fill(ax: Axes, r: Array, middle: Array, half: Array, colours: tuple[str, str]) -> list[Artist]:
    if is_symmetric(middle):
        middle, half = middle[:1], half.max(axis=0, keepdims=True)
    return [
        ax.fill_between(r, own - width, own + width, color=colour, alpha=0.25, linewidth=0, label="95% band")
        for own, width, colour in zip(middle, half, colours, strict=False)
    ]
