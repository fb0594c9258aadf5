"""The sheet of photos with their corners."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import cv2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from ..detection import Observations
from .extent import evenly_picked
from .layout import FONT_SIZE, FULL_WIDTH, Layout, Panel, label
from .text import make_literal, shortened
from .thumbnails import Picture, thumbnail

MOST_ON_SHEET = 20
_MARGIN = 0.15
_SHEET_PIXELS, _GAP, _CAPTION = 1261, 8, 30


class _Sheet(AxesImage):
    """Is copied where it fits its panel pixel for pixel. matplotlib would resample it all the same."""

    @classmethod
    def show(cls, ax: Axes, rgba: Picture) -> None:
        image = cls(ax, interpolation="none", origin="upper")
        image.set_data(rgba)
        image.set_extent(image.get_extent())
        ax.set_aspect("equal")
        ax.add_image(image)

    def make_image(self, renderer: RendererBase, magnification: float = 1, unsampled: bool = False) -> Any:
        rgba, box = np.asarray(self.get_array()), self.get_window_extent(renderer)
        if unsampled or magnification != 1 or (round(box.height), round(box.width)) != rgba.shape[:2]:
            return super().make_image(renderer, magnification, unsampled)
        return np.ascontiguousarray(rgba[::-1]), round(box.x0), round(box.y0), None


def plot_corners(observations: Observations, *, ax: Axes | None = None) -> Figure:
    """Up to 20 evenly picked photos with their corners. Views without a photo show the corners alone.

    Args:
        observations: The views, as `detect` returns them or a calibration holds them.
        ax: Axes to draw on. By default a new figure.

    Returns:
        The matplotlib figure.

    Raises:
        ValueError: No view has corners.

    Example:
        >>> import lenswright as lw
        >>> observations = lw.detect("images/rendered01.jpg")
        >>> figure = lw.viz.plot_corners(observations)
        >>> figure.savefig("corners.png")
    """
    found = [index for index, view in enumerate(observations.views) if len(view.pixels)]
    if not found:
        raise ValueError("plot_corners needs a view with corners, and these observations have none.")
    size = observations.image_size
    pictures = {i: thumbnail(observations.views[i], size) for i in evenly_picked(found, MOST_ON_SHEET)}
    return plot_sheet(observations, pictures, ax)


def plot_sheet(observations: Observations, pictures: Mapping[int, Picture], ax: Axes | None = None) -> Figure:
    """The sheet from thumbnails that are already made, by index of their view."""
    shown = evenly_picked([i for i in sorted(pictures) if len(observations.views[i].pixels)], MOST_ON_SHEET)
    aspect = observations.image_size[1] / observations.image_size[0]
    columns = _columns(len(shown), is_portrait=aspect > 1)
    pitch = (_SHEET_PIXELS + _GAP) // columns
    width = int(min(pitch - _GAP, 2 * pitch / aspect))
    height = max(1, round(width * aspect))
    rows = math.ceil(len(shown) / columns)
    sheet = np.full((rows * (height + _CAPTION), _SHEET_PIXELS, 3), 255, np.uint8)

    inches = FULL_WIDTH - 2 * _MARGIN
    layout = Layout(ax, [Panel(inches, inches * len(sheet) / _SHEET_PIXELS, _MARGIN, _MARGIN, below=0.05)])
    for place, index in enumerate(shown):
        left, top = place % columns * pitch, place // columns * (height + _CAPTION)
        tile = cv2.resize(pictures[index], (width, height), interpolation=cv2.INTER_AREA)
        sheet[top : top + height, left : left + width] = tile
        caption = f"{index + 1}  {shortened(observations.views[index].name, pitch // 11 - 3)}"
        make_literal(layout.main.text(left, top + height + 4, caption, va="top", size=FONT_SIZE - 1))
    # matplotlib would add the alpha channel itself, more slowly.
    opaque = np.asarray(cv2.cvtColor(sheet, cv2.COLOR_RGB2RGBA), np.uint8)
    if ax is None:
        _Sheet.show(layout.main, opaque)
    else:
        ax.imshow(opaque, interpolation="antialiased")
    layout.main.set_axis_off()
    total = sum(len(view.pixels) > 0 for view in observations.views)
    share = f"{len(shown)} of {total}" if len(shown) < total else total
    label(layout.main, f"Corners in {share} views; the first corner of each is ringed")
    return layout.finish()


def _columns(pictures: int, *, is_portrait: bool) -> int:
    """Enough to keep the sheet wider than it is tall."""
    for_landscape = 3 if pictures <= 6 else 4 if pictures <= 12 else 5
    return for_landscape + 2 if is_portrait else for_landscape
