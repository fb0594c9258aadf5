"""One view's corners before and after undistortion, or undistorted by two cameras."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from .extent import frame, spread
from .layout import FONT_SIZE, Layout, Panel, label, show_message
from .palette import BLUE, GREY, INK, VERMILION
from .text import shortened

_VIEWS_TRIED = 60
# Rays near 90° land very far out in a pinhole image. Past this share of the image's size none is drawn.
_MARGIN = 0.6


def plot_points(
    camera: Camera,
    observations: Observations,
    other: Camera | None = None,
    *,
    view: int | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Detected corners against their undistorted places, with two regions enlarged in side panels.

    With `other`, the undistorted points of the two cameras against each other. `view` is an index into
    `observations.views`; by default it is the view whose points are farthest apart.
    """
    if view is None:
        view = _telling_view(camera, observations, other)
    chosen = observations.views[view]
    pairs = _pairs(camera, chosen.pixels, other)
    names = ("detected", "undistorted") if other is None else (camera.model, other.model)

    layout = Layout(ax, [Panel(3.6, 3.0, right=0), Panel(1.9, 1.9, right=0), Panel(1.9, 1.9)])
    layout.main.plot(*frame(camera.image_size).T, color=GREY, linewidth=0.8)
    legend = _draw_pairs(layout.main, pairs, names, size=3.5)
    layout.main.set_aspect("equal", adjustable="datalim")
    layout.main.yaxis.set_inverted(True)
    hidden = len(chosen.pixels) - len(pairs)
    x_label = f"u (px); {hidden} corners have no pinhole image near the frame" if hidden else "u (px)"
    title = f"{'Corners' if other is None else 'Undistorted corners'} of {shortened(chosen.name, 26)}"
    label(layout.main, title, x_label, "v (px)")
    if not len(pairs):
        show_message(layout.main, "No corner can be undistorted")
        for side in layout.sides:
            side.set_axis_off()
        return layout.finish()
    for letter, side, index in zip("AB", layout.sides, _regions(pairs), strict=False):
        _enlarge(layout.main, side, letter, pairs, index, names)
    return layout.finish(legend)


def _pairs(camera: Camera, pixels: Array, other: Camera | None) -> Array:
    """(n, 2, 2): the two places of each corner that can be drawn."""
    undistorted = camera.undistort_points(pixels)
    pairs = np.stack(
        [pixels, undistorted] if other is None else [undistorted, other.undistort_points(pixels)], 1
    )
    size = np.array(camera.image_size)
    return np.asarray(pairs[(np.abs(pairs - size / 2) < size / 2 + _MARGIN * size.max()).all(axis=(1, 2))])


def _gaps(pairs: Array) -> Array:
    return np.asarray(np.linalg.norm(pairs[:, 1] - pairs[:, 0], axis=1))


def _telling_view(camera: Camera, observations: Observations, other: Camera | None) -> int:
    usable = [index for index, view in enumerate(observations.views) if len(view.pixels)]
    if not usable:
        raise ValueError("plot_points needs a view with corners, and these observations have none.")

    def merit(index: int) -> float:
        pixels = observations.views[index].pixels
        pairs = _pairs(camera, pixels, other)
        # A large board that is drawn whole shows more than a small one at the very edge.
        return float(
            np.sqrt(_gaps(pairs)).sum() * len(pairs) / len(pixels) * pixels.std(axis=0).prod() ** 0.5
        )

    return max(spread(usable, _VIEWS_TRIED), key=merit)


def _regions(pairs: Array) -> tuple[int, int]:
    """The corner with the widest gap, and the one with the widest among those far from it."""
    gaps = _gaps(pairs)
    first = int(gaps.argmax())
    distances = np.linalg.norm(pairs[:, 0] - pairs[first, 0], axis=1)
    return first, int(np.where(distances >= 0.7 * distances.max(), gaps, -1).argmax())


def _draw_pairs(ax: Axes, pairs: Array, names: Sequence[str], size: float) -> list[Artist]:
    ax.add_collection(LineCollection(list(pairs), colors=GREY, linewidths=0.6, zorder=1))
    return [
        *ax.plot(*pairs[:, 0].T, "o", color=BLUE, markersize=size, fillstyle="none", label=names[0]),
        *ax.plot(*pairs[:, 1].T, "+", color=VERMILION, markersize=1.3 * size, label=names[1]),
    ]


def _enlarge(overview: Axes, ax: Axes, letter: str, pairs: Array, index: int, names: Sequence[str]) -> None:
    gap = _gaps(pairs)[index]
    half, (u, v) = max(1.1 * gap, 0.01), pairs[index].mean(axis=0)
    # Offsets keep the tick labels short, however small the region is.
    _draw_pairs(ax, pairs - pairs[index, 0], names, size=7)
    du, dv = (u, v) - pairs[index, 0]
    ax.set(xlim=(du - half, du + half), ylim=(dv + half, dv - half), aspect="equal")
    origin = pairs[index, 0]
    label(
        ax,
        f"{letter}: {gap:.3g} px apart",
        f"u − {origin[0]:.1f} (px)",
        f"v − {origin[1]:.1f} (px)",
        grid=True,
    )
    visible = max(half, 0.025 * np.ptp(overview.dataLim.get_points(), axis=0).max())
    corner = (u - visible, v - visible)
    overview.add_patch(Rectangle(corner, 2 * visible, 2 * visible, fill=False, color=INK, linewidth=0.8))
    overview.annotate(letter, corner, (-8, -8), textcoords="offset points", size=FONT_SIZE, weight="bold")
