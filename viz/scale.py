"""f(r) along each axis, of one camera or of several."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from .curves import formula_of, is_symmetric, knot_radii, scales
from .layout import LEAST_RANGE_PX, Layout, Panel, label, show_at_least
from .palette import BLUE, GREY, INK, SERIES, VERMILION, WASH
from .radii import angle_at, choose_radii
from .scale_band import draw_band, enlarge_band, half_widths
from .text import shortened

_STYLES = ("-", "--")
# In radians: the pinhole's curve has a pole at 90°, and has left the plot well before.
_PINHOLE_END = 1.5
# The last knot lies at the outermost corner, which may be a little past the range shown.
_KNOT_SLACK = 1.02
# The side panel spans at most this many times the largest gap that corners support.
_GAP_ROOM = 3


def plot_scale(
    cameras: Camera | Sequence[Camera],
    observations: Observations | None = None,
    *,
    names: Sequence[str] | None = None,
    deviations: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Figure:
    """f(r), the distorted radius over the ideal one, along each axis.

    The side panel is in pixels: one camera's x axis against its y axis, or further cameras against the first.
    With `deviations`, one camera's side panel enlarges its band instead.

    Args:
        cameras: One camera or several.
        observations: The range of r that these cover is shaded.
        names: One for each camera. By default their models' names.
        deviations: The first camera's `uncertainty.scale`, from which a 95% band is drawn.
        ax: Axes to draw the main panel on, without the side panels. By default a new figure.

    Returns:
        The matplotlib figure.

    Raises:
        ValueError: There is no camera, or the names do not match the cameras in number.

    Example:
        >>> import lenswright as lw
        >>> camera = lw.load("images/true-camera.json").camera
        >>> figure = lw.viz.plot_scale(camera)
        >>> figure.savefig("scale.png")
    """
    formulas = [formula_of(camera) for camera in ([cameras] if isinstance(cameras, Camera) else cameras)]
    if not formulas or (names is not None and len(names) != len(formulas)):
        raise ValueError("plot_scale needs at least one camera, and one name for each if names are given.")
    titles = [shortened(name, 36) for name in names or [camera.model for camera in formulas]]
    on_angle, shown, covered, folds = choose_radii(formulas, observations)
    # Right at the axis, f is a ratio of rounding errors.
    r = np.linspace(1e-4, 1, 241) * shown
    curves = np.array([scales(camera, r, on_angle) for camera in formulas])
    r_label = "r, the ray's angle θ (rad)" if on_angle else "r = tan θ (focal lengths)"

    layout = Layout(ax, [Panel(), Panel()])
    legend: list[Artist] = []
    alone = len(formulas) == 1
    colours = [(BLUE, VERMILION)] if alone else [(INK, INK)]
    colours += [(colour, colour) for colour, _ in zip(cycle(SERIES), formulas[1:])]
    for curve, title, pair in zip(curves, titles, colours, strict=True):
        legend += _draw_curves(layout.main, r, curve, pair, "" if alone else f"{title}, ")
    legend += _mark_knots(layout.main, formulas, colours, shown, on_angle)
    label(
        layout.main, f"f(r) of {titles[0]}" if alone else "f(r)", r_label, "f (distorted / ideal)", grid=True
    )

    show_at_least(layout.main, 1, 1e-4)

    band = None if deviations is None else half_widths(deviations, angle_at(r, on_angle))
    if band is not None:
        legend += draw_band(layout.main, r, curves[0], band, colours[0])

    if on_angle:
        legend += _draw_pinhole(layout.main, r)

    for side in layout.sides:
        if alone and band is not None:
            y_label = enlarge_band(side, r, curves[0], band, colours[0], covered or shown)
            label(side, "The band, enlarged", r_label, y_label, grid=True)
        elif alone:
            _draw_own_pixels(side, formulas[0], r, curves[0], r_label)
        else:
            _draw_pixels_from_first(side, formulas, r, curves, colours, covered or shown)
            label(
                side,
                f"Difference from {shortened(titles[0], 30)}",
                r_label,
                "distance from the centre (px)",
                grid=True,
            )
    for panel in [layout.main, *layout.sides]:
        marks = _mark_range(panel, shown, covered, folds=folds, on_angle=on_angle)
    return layout.finish(legend + marks)


def _draw_curves(ax: Axes, r: Array, curve: Array, colours: tuple[str, str], prefix: str) -> list[Line2D]:
    if is_symmetric(curve):
        return ax.plot(r, curve[0], color=colours[0], label=f"{prefix}both axes")
    return [
        ax.plot(r, values, style, color=colour, label=f"{prefix}along {axis}")[0]
        for values, style, colour, axis in zip(curve, _STYLES, colours, "xy", strict=True)
    ]


def _draw_pinhole(ax: Axes, r: Array) -> list[Line2D]:
    """On the angle, f = 1 is a fisheye, and straight lines stay straight only on this curve."""
    angles, limits = r[r < _PINHOLE_END], ax.get_ylim()
    lines = ax.plot(
        angles, np.tan(angles) / angles, "-.", color=GREY, linewidth=1, label="pinhole, tan θ / θ"
    )
    ax.set_ylim(limits[0], max(limits[1], 1 + 0.2 * (limits[1] - limits[0])))
    return lines


def _mark_knots(
    ax: Axes, cameras: list[Camera], colours: list[tuple[str, str]], end: float, on_angle: bool
) -> list[Line2D]:
    marked = False
    for camera, pair in zip(cameras, colours, strict=True):
        for axis in (1, 0):
            knots = knot_radii(camera, axis, on_angle)
            if len(knots := knots[knots <= _KNOT_SLACK * end]):
                values = scales(camera, knots, on_angle)[axis]
                ax.plot(knots, values, "o", color=pair[axis], markersize=4.5, label="knots")
                marked = True
    return [Line2D([], [], color=GREY, marker="o", markersize=4.5, linestyle="", label="knots")] * marked


def _draw_own_pixels(ax: Axes, camera: Camera, r: Array, curve: Array, r_label: str) -> None:
    reach = r * (camera.fx + camera.fy) / 2
    if is_symmetric(curve):
        ax.plot(r, reach * (curve[0] - 1), color=BLUE)
        label(ax, "The same in pixels", r_label, "distorted − ideal radius (px)", grid=True)
    else:
        ax.plot(r, reach * (curve[0] - curve[1]), color=INK)
        label(ax, "Difference between the axes", r_label, "radius along x − along y (px)", grid=True)
    show_at_least(ax, 0, LEAST_RANGE_PX)


def _draw_pixels_from_first(
    ax: Axes, cameras: list[Camera], r: Array, curves: Array, colours: list[tuple[str, str]], covered: float
) -> None:
    # A fit trades f(r) against the focal length, so only their product can be compared.
    pixels = curves * r * np.array([[[camera.fx], [camera.fy]] for camera in cameras])
    gaps = pixels[1:] - pixels[0]
    ax.axhline(0, color=INK, linewidth=1)
    for gap, pair in zip(gaps, colours[1:], strict=True):
        for values, style, colour in zip(gap, _STYLES, pair, strict=True):
            ax.plot(r, values, style, color=colour)
    # Extrapolation may run away, and must not flatten the part that the data supports.
    supported = np.nan_to_num(np.abs(gaps[..., r <= covered])).max()
    bound = _GAP_ROOM * max(supported, LEAST_RANGE_PX)
    ax.set_ylim(*np.clip(ax.get_ylim(), -bound, bound))
    show_at_least(ax, 0, LEAST_RANGE_PX)


def _mark_range(ax: Axes, end: float, covered: float | None, *, folds: bool, on_angle: bool) -> list[Artist]:
    marks: list[Artist] = []
    if covered is not None:
        degrees = np.degrees(angle_at(covered, on_angle))
        marks.append(
            ax.axvspan(0, covered, color=WASH, zorder=0, label=f"corners, to {degrees:.0f}° off axis")
        )
    if folds:
        marks.append(ax.axvline(end, color=INK, linestyle=":", label="fold: not valid beyond"))
    ax.set_xlim(0, 1.03 * end)
    return marks
