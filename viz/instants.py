"""Which camera of a rig saw which instant, and how well the cameras agree on each."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from ..distortion.arrays import Array
from .layout import FONT_SIZE, LEAST_RANGE_PX, Layout, Panel, label, round_ticks, show_message
from .palette import BLUE, PALE, SKY, VERMILION
from .text import make_literal, shortened


class Part(IntEnum):
    """What one camera gave to one instant."""

    NO_PHOTO = 0
    NOT_USED = 1
    ALONE = 2
    SHARED = 3
    DISAGREES = 4


# Lines between more instants would hide them.
_MOST_RULED = 80
_COLOURS = ("white", PALE, SKY, BLUE, VERMILION)
_WORDS = ("no photo", "not used", "seen by it alone", "shared", "disagrees")


def plot_instants(cameras: Sequence[str], parts: NDArray[np.intp], disagreements: Array) -> Figure:
    """`parts` is (cameras, instants) of `Part`. A disagreement is in pixels, and NaN where there is none."""
    count, height = parts.shape[1], max(1.5, 0.2 * len(cameras))
    layout = Layout(None, [Panel(3.6, height, left=1.2), Panel(4, height)])
    main, (side,) = layout.main, layout.sides
    edges = np.arange(count + 1) + 0.5, np.arange(len(cameras) + 1) - 0.5
    main.pcolormesh(*edges, parts, cmap=ListedColormap(_COLOURS), vmin=-0.5, vmax=len(Part) - 0.5)
    main.hlines(edges[1][1:-1], 0.5, count + 0.5, color="white", linewidth=2)
    if count <= _MOST_RULED:
        main.vlines(edges[0][1:-1], -0.5, len(cameras) - 0.5, color="white", linewidth=0.6)
    main.set(ylim=(len(cameras) - 0.5, -0.5), yticks=[])
    for row, name in enumerate(cameras):
        text = main.text(-0.015, row, shortened(name, 12), transform=main.get_yaxis_transform())
        text.set(ha="right", va="center", size=FONT_SIZE - 1)
        make_literal(text)
    # Among a thousand instants a cell is thinner than a pixel, and these must not be lost.
    rows, columns = np.nonzero(parts == Part.DISAGREES)
    main.plot(columns + 1, rows, "x", color=VERMILION, markersize=5)
    label(main, "Which camera saw the board", "instant")

    numbers, known = np.arange(1, count + 1), np.isfinite(disagreements)
    colours = np.where((parts == Part.DISAGREES).any(axis=0), VERMILION, BLUE)
    thickness = float(np.clip(190 / count, 0.5, 12))
    side.vlines(numbers[known], 0, disagreements[known], colors=list(colours[known]), linewidth=thickness)
    side.set_ylim(0, 1.1 * max(disagreements[known].max(initial=0), LEAST_RANGE_PX))
    if not known.any():
        show_message(side, "No instant is shared")
    label(side, "Disagreement between the cameras", "instant", "RMS (px)")
    for ax in (main, side):
        ax.set_xlim(0.5, count + 0.5)
        ax.xaxis.set_major_locator(round_ticks(7, integer=True))
    legend: list[Artist] = [
        Patch(color=_COLOURS[part], label=_WORDS[part]) for part in np.unique(parts) if part != Part.NO_PHOTO
    ]
    return layout.finish(legend)
