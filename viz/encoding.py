"""Figures as the bytes of a file, and as tiles for a page."""

from __future__ import annotations

from io import BytesIO
from typing import NamedTuple

import cv2
import numpy as np
from matplotlib.figure import Figure

from .layout import Box, TiledFigure
from .lettering import LetteringRenderer
from .png import png_of, with_metadata
from .thumbnails import Picture
from .ticks import reusing_ticks


class Tile(NamedTuple):
    """A part of a figure that can stand by itself, so that a narrow screen can stack the parts."""

    png: bytes
    inches: float
    """Its width."""


class Encoded(NamedTuple):
    file: bytes
    tiles: list[Tile]


def encode(figure: Figure, file_format: str, software: str) -> bytes:
    """`software` goes into the file's metadata, where it marks the file as ours."""
    return encode_for(figure, file_format, software, page=False).file


def encode_for(figure: Figure, file_format: str | None, software: str, *, page: bool) -> Encoded:
    """For a file, a page or both. What is not asked for is empty, and the pixels are drawn only once."""
    content, tiles = BytesIO(), []
    with reusing_ticks(figure):
        if page or file_format == "png":
            pixels = _pixels(figure)
            tiles = [_cut(pixels, box, figure.dpi) for box in _boxes(figure)] if page else []
        if file_format == "png":
            png = tiles[0].png if len(tiles) == 1 else png_of(pixels)
            content.write(with_metadata(png, figure.dpi, software))
        elif file_format:
            undated = {"Date" if file_format == "svg" else "CreationDate": None}
            figure.savefig(content, format=file_format, dpi=200, metadata={"Creator": software, **undated})
    return Encoded(content.getvalue(), tiles)


def _pixels(figure: Figure) -> Picture:
    """RGB. savefig would keep an alpha channel and compress at length."""
    renderer = LetteringRenderer(*figure.canvas.get_width_height(), figure.dpi)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    rgba = np.asarray(renderer.buffer_rgba())  # type: ignore[no-untyped-call]
    return np.asarray(cv2.cvtColor(rgba, cv2.COLOR_RGBA2RGB))


def _boxes(figure: Figure) -> list[Box]:
    return figure.tiles if isinstance(figure, TiledFigure) else [Box(0, 0, *figure.get_size_inches())]


def _cut(pixels: Picture, box: Box, dpi: float) -> Tile:
    left, top, right, bottom = (round(edge * dpi) for edge in box)
    return Tile(png_of(pixels[top:bottom, left:right]), box.right - box.left)
