"""Cameras and boards in space. A fixed oblique projection draws far quicker than matplotlib's 3D axes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count, cycle

import cv2
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..detection import View
from ..distortion.arrays import Array
from .extent import outermost
from .layout import FONT_SIZE, Layout, Panel, label, round_ticks, tick_label
from .palette import BLUE, GREY, INK, PALE, SERIES
from .text import make_literal, shortened

MOST_BOARDS = 60
"""More would hide each other."""

# Rows: right, up and depth on the paper, from a camera's x (right), y (down) and z (forward).
_FROM_ABOVE = np.array([[1.0, 0, 0], [0, 0, 1], [0, 1, 0]])
_TURN, _LOOK_DOWN = np.radians([52, 24])
_OBLIQUE = (
    np.diag([1.0, -1, 1])
    @ cv2.Rodrigues(np.array([_LOOK_DOWN, 0, 0]))[0]
    @ cv2.Rodrigues(np.array([0, _TURN, 0]))[0]
)
# A camera is a pyramid from its centre, with a roof that shows which way is up. One stroke draws it.
_APEX, _ROOF = (0, 0, 0), (0, -0.7, 1)
_A, _B, _C, _D = (-0.55, -0.4, 1), (0.55, -0.4, 1), (0.55, 0.4, 1), (-0.55, 0.4, 1)
_PYRAMID = np.array([_APEX, _A, _B, _APEX, _C, _D, _APEX, _B, _C, _D, _A, _ROOF, _B])
_CAMERA_SHARE = 0.07
# About the width and height of a letter, as shares of the scene. Names that would overlap are stacked.
_LETTER = np.array([0.032, 0.06])
_LONGEST_NAME, _MOST_NAMED = 14, 4


def board_outline(view: View, rotation: Sequence[float], translation: Sequence[float]) -> Array:
    """(n, 3): the outermost of a view's corners, in the camera's frame."""
    return placed(view.board_points[outermost(view.pixels)], rotation, translation)


def placed(points: Array, rotation: Sequence[float], translation: Sequence[float]) -> Array:
    """(n, 3) points after a rotation vector and a translation."""
    return np.asarray(points @ cv2.Rodrigues(np.array(rotation, float))[0].T + translation)


def plot_poses(cameras: Mapping[str, Array], boards: Sequence[Array], total: int, unit: str) -> Figure:
    """`cameras` gives each one's 4x4 reference_from_camera, and `boards` the outlines of some of `total`."""
    centres = np.array([pose[:3, 3] for pose in cameras.values()])
    points = np.concatenate([centres, *boards])
    extent = float(np.ptp(points, axis=0).max()) or 1.0
    shapes = {
        name: _CAMERA_SHARE * extent * _PYRAMID @ pose[:3, :3].T + pose[:3, 3]
        for name, pose in cameras.items()
    }
    layout = Layout(None, [Panel(4.7, 3.9, left=0.15, right=0.15, below=0.15), Panel(4, 3.5)])
    (above,) = layout.sides
    step = _draw_floor(layout.main, np.concatenate([points, *shapes.values()]), extent)
    for ax, projection in ((layout.main, _OBLIQUE), (above, _FROM_ABOVE)):
        _draw_boards(ax, [board @ projection.T for board in boards])
        legend = _draw_cameras(ax, {name: shape @ projection[:2].T for name, shape in shapes.items()}, extent)
        ax.autoscale_view()
        ax.set_aspect("equal", adjustable="datalim")
    layout.main.set_axis_off()
    label(layout.main, f"In space, over squares of {tick_label(step)} {unit}")
    label(above, "From above", f"x, to the right ({unit})", f"z, forward ({unit})", grid=True)
    share = f"{len(boards)} of {total:,}" if len(boards) < total else total
    if boards:
        legend.append(Patch(facecolor=to_rgba(BLUE, 0.15), edgecolor=BLUE, label=f"{share} boards"))
    return layout.finish(legend)


def _draw_floor(ax: Axes, points: Array, extent: float) -> float:
    """A grid below everything. Returns the side of its squares."""
    step = float(np.diff(np.array(round_ticks(8).tick_values(0, extent)))[0])
    low, high = np.floor(points.min(axis=0) / step), np.ceil(points.max(axis=0) / step)
    xs, zs = (step * np.arange(low[axis], high[axis] + 1) for axis in (0, 2))
    y = points[:, 1].max()
    lines = [[(x, y, zs[0]), (x, y, zs[-1])] for x in xs] + [[(xs[0], y, z), (xs[-1], y, z)] for z in zs]
    on_paper = np.array(lines) @ _OBLIQUE[:2].T
    ax.add_collection(LineCollection(list(on_paper), colors=PALE, linewidths=0.7, zorder=0))
    return step


def _draw_boards(ax: Axes, boards: Sequence[Array]) -> None:
    far_first = [board[:, :2] for board in sorted(boards, key=lambda board: -board[:, 2].mean())]
    face = to_rgba(BLUE, float(np.clip(1.5 / max(len(boards), 1), 0.04, 0.15)))
    ax.add_collection(PolyCollection(far_first, facecolors=[face], edgecolors=BLUE, linewidths=0.6))


def _draw_cameras(ax: Axes, shapes: Mapping[str, Array], extent: float) -> list[Artist]:
    """Returns the legend's entries, for cameras that are too many to be named in place."""
    colours = cycle([INK, *SERIES[1:], GREY])
    lines = [
        ax.plot(
            *shape.T,
            color=colour,
            linewidth=1.2,
            zorder=3,
            label=f"{number}  {shortened(name, _LONGEST_NAME)}",
        )[0]
        for number, (name, shape), colour in zip(count(1), shapes.items(), colours, strict=False)
    ]
    if len(shapes) <= _MOST_NAMED:
        _name_cameras(ax, dict(zip(shapes, lines, strict=True)), extent)
        return []
    for number, (shape, line) in enumerate(zip(shapes.values(), lines, strict=True), 1):
        disc = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "edgecolor": line.get_color()}
        ax.text(
            shape[0, 0],
            shape[0, 1],
            str(number),
            ha="center",
            va="center",
            size=FONT_SIZE - 3,
            bbox=disc,
            zorder=4,
        )
    return [*lines]


def _name_cameras(ax: Axes, lines: Mapping[str, Line2D], extent: float) -> None:
    taken: list[Array] = []
    room = extent * _LETTER * (min(max(map(len, lines)), _LONGEST_NAME), 1)
    for name, line in lines.items():
        shape, colour = np.asarray(line.get_xydata()), line.get_color()
        place = np.array([shape[0, 0], shape[:, 1].min() - room[1]])
        while any((np.abs(place - other) < 0.99 * room).all() for other in taken):
            place[1] -= room[1]
        taken.append(place)
        # A name may have moved down past another camera.
        ax.plot(
            [place[0]] * 2, [shape[0, 1], place[1] + room[1] / 2], ":", color=colour, linewidth=0.8, zorder=3
        )
        ax.update_datalim([place - room / 2, place + room / 2])
        text = ax.text(
            place[0], place[1], shortened(name, _LONGEST_NAME), ha="center", va="center", clip_on=True
        )
        text.set(color=colour, size=FONT_SIZE - 1, weight="bold", zorder=4)
        make_literal(text)
