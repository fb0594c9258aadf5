"""One view's corners before and after undistortion, or undistorted by two cameras."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from .extent import evenly_picked, frame
from .layout import FONT_SIZE, LEAST_RANGE_PX, Layout, Panel, label, show_at_least, show_message
from .palette import BLUE, GREY, INK, VERMILION
from .straightness import about_chord, most_bent_lines
from .text import shortened

_REGION = Panel(1.55, 2.9, right=0.15)
_LETTERS = "AB"
_VIEWS_TRIED = 60
# Rays near 90° land very far out in a pinhole image. Past this share of the image's size none is drawn.
_MARGIN = 0.35
# So many markers would overlap at the usual size.
_CROWDED = 200
# The second enlarged region lies at least this share of the way across the board, to show another part.
_FAR_APART = 0.6
# A gap that spans more than this share of the overview needs no enlarging.
_PLAIN_TO_SEE = 0.1


def plot_points(
    camera: Camera,
    observations: Observations,
    other: Camera | None = None,
    *,
    view: int | None = None,
    ax: Axes | None = None,
) -> Figure:
    """One view's corners against their undistorted places.

    The side panels enlarge the bend of a row and of a column. With `other`, they enlarge two gaps.

    Args:
        camera: The camera that undistorts them.
        observations: The views to choose from.
        other: A second camera. With it, the two cameras' undistorted points are drawn against each other.
        view: An index into `observations.views`. By default a large board whose points move far.
        ax: Axes to draw the main panel on, without the side panels. By default a new figure.

    Returns:
        The matplotlib figure.

    Raises:
        ValueError: No view has corners.

    Example:
        >>> import lenswright as lw
        >>> camera = lw.load("images/true-camera.json").camera
        >>> observations = lw.detect("images/rendered01.jpg")
        >>> figure = lw.viz.plot_points(camera, observations)
        >>> figure.savefig("points.png")
    """
    if view is None:
        view = _telling_view(camera, observations, other)
    chosen = observations.views[view]
    pairs = _pairs(camera, chosen.pixels, other)
    is_drawn = _is_near_frame(pairs, camera.image_size)
    pairs = pairs[is_drawn]
    names = ("detected", "undistorted") if other is None else (camera.model, other.model)

    layout = Layout(ax, [Panel(4, 2.9), _REGION, _REGION])
    layout.main.plot(*frame(camera.image_size).T, color=GREY, linewidth=0.8)
    legend = _draw_pairs(layout.main, pairs, names, size=3.5 if len(pairs) < _CROWDED else 2.2)
    layout.main.set_aspect("equal", adjustable="datalim")
    layout.main.yaxis.set_inverted(True)
    hidden = len(chosen.pixels) - len(pairs)
    x_label = (
        f"u (px); no pinhole image near the frame for {hidden} of {len(chosen.pixels)}"
        if hidden
        else "u (px)"
    )
    title = f"{'Corners' if other is None else 'Undistorted corners'} of {shortened(chosen.name, 22)}"
    label(layout.main, title, x_label, "v (px)")
    if not len(pairs):
        show_message(layout.main, "No corner can be undistorted")
        for side in layout.sides:
            side.set_axis_off()
        return layout.finish()
    lines = most_bent_lines(chosen.board_points[is_drawn], pairs[:, 0]) if other is None else []
    if len(lines) == len(_LETTERS):
        for letter, side, line in zip(_LETTERS, layout.sides, lines, strict=False):
            _enlarge_bend(layout.main, side, letter, pairs[line])
        return layout.finish(legend)
    regions = _regions(pairs, _PLAIN_TO_SEE * max(layout.main.dataLim.size))
    for letter, side, index in zip(_LETTERS, layout.sides, regions, strict=False):
        _enlarge(layout.main, side, letter, pairs, index, names)
    return layout.finish(legend)


def _pairs(camera: Camera, pixels: Array, other: Camera | None) -> Array:
    """(n, 2, 2): the two places of each corner."""
    undistorted = camera.undistort_points(pixels)
    places = [pixels, undistorted] if other is None else [undistorted, other.undistort_points(pixels)]
    return np.stack(places, axis=1)


def _is_near_frame(pairs: Array, image_size: tuple[int, int]) -> NDArray[np.bool_]:
    size = np.array(image_size)
    from_middle, allowed = np.abs(pairs - size / 2), size / 2 + _MARGIN * size.max()
    return np.asarray((from_middle < allowed).all(axis=(1, 2)))


def _gaps(pairs: Array) -> Array:
    return np.asarray(np.linalg.norm(pairs[:, 1] - pairs[:, 0], axis=1))


def _telling_view(camera: Camera, observations: Observations, other: Camera | None) -> int:
    tried = evenly_picked(
        [index for index, view in enumerate(observations.views) if len(view.pixels)], _VIEWS_TRIED
    )
    if not tried:
        raise ValueError("plot_points needs a view with corners, and these observations have none.")
    boards = [observations.views[index].pixels for index in tried]
    by_view = np.split(
        _pairs(camera, np.concatenate(boards), other), np.cumsum([len(b) for b in boards])[:-1]
    )
    merits = []
    for pixels, pairs in zip(boards, by_view, strict=True):
        gaps = _gaps(pairs[_is_near_frame(pairs, camera.image_size)])
        # A large board that is drawn whole shows more than a small one at the very edge.
        merits.append(np.sqrt(gaps * pixels.std(axis=0).prod()).sum() * (len(gaps) / len(pixels)) ** 4)
    return tried[int(np.argmax(merits))]


def _regions(pairs: Array, longest: float) -> tuple[int, int]:
    """The corner with the widest gap up to `longest`, and the one with the widest among those far from it."""
    gaps = _gaps(pairs)
    gaps = np.where(gaps <= longest, gaps, -gaps)
    first = int(gaps.argmax())
    distances = np.linalg.norm(pairs[:, 0] - pairs[first, 0], axis=1)
    is_far = distances >= _FAR_APART * distances.max()
    return first, int(np.where(is_far, gaps, -np.inf).argmax())


def _draw_pairs(ax: Axes, pairs: Array, names: Sequence[str], size: float) -> list[Artist]:
    ax.add_collection(LineCollection(list(pairs), colors=GREY, linewidths=0.6, zorder=1))
    return [
        *ax.plot(*pairs[:, 0].T, "o", color=BLUE, markersize=size, fillstyle="none", label=names[0]),
        *ax.plot(*pairs[:, 1].T, "+", color=VERMILION, markersize=1.3 * size, label=names[1]),
    ]


def _enlarge_bend(overview: Axes, ax: Axes, letter: str, line: Array) -> None:
    """`line` is the pairs along one line of the board."""
    before, after = about_chord(line[:, 0]), about_chord(line[:, 1])
    ax.plot(*before.T, "o-", color=BLUE, markersize=4, fillstyle="none", linewidth=1)
    ax.plot(*after.T, "+-", color=VERMILION, markersize=5, linewidth=1)
    show_at_least(ax, 0, 0.01)
    label(
        ax,
        f"{letter}: {_bend(before)} → {_bend(after)} px",
        "along the line (px)",
        "off straight (px)",
        grid=True,
    )
    overview.plot(*line[:, 0].T, color=INK, linewidth=1, zorder=1)
    u, v = line[len(line) // 2 - 1 : len(line) // 2 + 1, 0].mean(axis=0)
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    overview.text(u, v, letter, ha="center", va="center", size=FONT_SIZE, weight="bold", bbox=box)


def _bend(about_its_chord: Array) -> str:
    """To two digits, without an exponent."""
    pixels = np.ptp(about_its_chord[:, 1])
    return f"{float(f'{pixels:.2g}'):g}" if pixels > LEAST_RANGE_PX else "0"


def _enlarge(overview: Axes, ax: Axes, letter: str, pairs: Array, index: int, names: Sequence[str]) -> None:
    gap, origin = _gaps(pairs)[index], pairs[index, 0]
    # Offsets keep the tick labels short, however small the region is.
    offsets = pairs - origin
    _draw_pairs(ax, offsets, names, size=7)
    ax.plot(*offsets[index].T, color=INK, linewidth=1.4, zorder=1)
    half_width = max(0.7 * gap, 0.01)
    half = half_width * np.array([1, _REGION.height / _REGION.width])
    low, high = offsets[index].mean(axis=0) - half, offsets[index].mean(axis=0) + half
    ax.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), aspect="equal")
    u, v = (
        f"{name} {'+' if at < 0 else '−'} {abs(at):.2f} (px)" for name, at in zip("uv", origin, strict=True)
    )
    label(ax, f"{letter}: {gap:.3g} px apart", u, v, grid=True)

    visible = half * max(1, 0.015 * max(overview.dataLim.size) / half_width)
    left, top = pairs[index].mean(axis=0) - visible
    overview.add_patch(Rectangle((left, top), *2 * visible, fill=False, color=INK, linewidth=0.8))
    overview.autoscale_view()
    overview.annotate(letter, (left, top), (-8, 1), textcoords="offset points", size=FONT_SIZE, weight="bold")
