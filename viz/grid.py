"""A square grid as the lens shows it, with its barrel or pincushion distortion in per cent."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from .curves import formula_of
from .image_plane import image_axes
from .layout import Layout, image_panel
from .palette import BLUE, GREY, VERMILION
from .radii import SHORT_OF_A_FOLD, widest_angles

_CELLS = 12
# A flat grid never reaches 90°. Past the first angle its lines merge, and past the second a figure in per
# cent says more about the tangent than about the lens.
_WIDEST_DRAWN, _WIDEST_MEASURED = np.radians([78, 65])
_MOST_LINES, _POINTS_A_LINE = 40, 81
# Less than this many per cent rounds to nothing.
_NO_DISTORTION = 0.005


def plot_grid(camera: Camera, observations: Observations | None = None) -> Figure:
    """The figure in the title holds as far out as corners were seen. The field is left out."""
    camera, size = formula_of(camera), camera.image_size
    valid = SHORT_OF_A_FOLD * camera.max_angle
    in_image, seen = (min(angle, valid) for angle in widest_angles(camera, observations))
    rays = _grid_rays(max(size) / _CELLS / camera.fx, np.tan(min(in_image, _WIDEST_DRAWN)))
    measured = min(seen, _WIDEST_MEASURED)
    ring, percent = _ring(camera, measured)

    layout = Layout(None, [image_panel(size)])
    ax, ideal = layout.main, (rays @ camera.matrix.T)[:, :2]
    legend: list[Artist] = [
        *ax.plot(*ideal.T, color=GREY, linewidth=0.5, alpha=0.6, label="pinhole"),
        *ax.plot(*camera.project(rays).T, color=BLUE, linewidth=1.1, label="this lens"),
        *ax.plot(*ring.T, ":", color=VERMILION, label=f"{np.degrees(measured):.0f}° off axis"),
    ]
    if measured < in_image < min(_WIDEST_MEASURED, valid):
        in_corner = f"{_in_words(_ring(camera, in_image)[1]).lower()} in the corner (extrapolated)"
        legend.append(Line2D([], [], linestyle="", label=in_corner))
    image_axes(ax, size, f"{_in_words(percent)} at {np.degrees(measured):.0f}° off axis")
    return layout.finish(legend)


def _grid_rays(spacing: float, reach: float) -> Array:
    """(n, 3) rays (x, y, 1) along all lines, with NaN between one line and the next."""
    count = min(int(reach / spacing), _MOST_LINES)
    across = spacing * np.arange(-count, count + 1)
    along = np.append(np.tan(np.arctan(reach) * np.linspace(-1, 1, _POINTS_A_LINE)), np.nan)
    x, y = (own.ravel() for own in np.meshgrid(along, across))
    return np.column_stack([np.concatenate([x, y]), np.concatenate([y, x]), np.ones(2 * len(x))])


def _ring(camera: Camera, angle: float) -> tuple[Array, float]:
    """The pixels of the rays at this angle, and their mean radius in per cent above a pinhole's."""
    turn, radius = np.linspace(0, 2 * np.pi, 73), max(np.tan(angle), 1e-9)
    pixels = camera.project(
        np.column_stack([radius * np.cos(turn), radius * np.sin(turn), np.ones(len(turn))])
    )
    normalised = (pixels[:-1] - (camera.cx, camera.cy)) @ np.linalg.inv(camera.matrix[:2, :2]).T
    return pixels, float(100 * (np.linalg.norm(normalised, axis=1).mean() / radius - 1))


def _in_words(percent: float) -> str:
    if not np.isfinite(percent):
        return "Not valid"
    if abs(percent) < _NO_DISTORTION:
        return "No distortion"
    return f"{abs(percent):.{1 if abs(percent) >= 1 else 2}f}% {'barrel' if percent < 0 else 'pincushion'}"
