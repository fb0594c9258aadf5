"""Figures as the bytes of a file, and as tiles for a page."""

from __future__ import annotations

import struct
from io import BytesIO
from typing import NamedTuple

import cv2
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL.PngImagePlugin import putchunk

from .layout import Box, TiledFigure
from .thumbnails import Picture
from .ticks import reusing_ticks

# A PNG file's signature and header chunk, after which metadata may follow.
_PNG_HEADER_BYTES = 33
_METRES_AN_INCH = 0.0254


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
            _write_png(content, tiles[0].png if len(tiles) == 1 else _png(pixels), figure.dpi, software)
        elif file_format:
            undated = {"Date" if file_format == "svg" else "CreationDate": None}
            figure.savefig(content, format=file_format, dpi=200, metadata={"Creator": software, **undated})
    return Encoded(content.getvalue(), tiles)


def _pixels(figure: Figure) -> Picture:
    """BGR. savefig would keep an alpha channel and compress at length."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    rgba = np.asarray(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
    return np.asarray(cv2.cvtColor(rgba, cv2.COLOR_RGBA2BGR))


def _boxes(figure: Figure) -> list[Box]:
    return figure.tiles if isinstance(figure, TiledFigure) else [Box(0, 0, *figure.get_size_inches())]


def _cut(pixels: Picture, box: Box, dpi: float) -> Tile:
    left, top, right, bottom = (round(edge * dpi) for edge in box)
    return Tile(_png(pixels[top:bottom, left:right]), box.right - box.left)


def _png(pixels: Picture) -> bytes:
    return cv2.imencode(".png", pixels)[1].tobytes()


def _write_png(file: BytesIO, png: bytes, dpi: float, software: str) -> None:
    """OpenCV compresses in half of Pillow's time, but writes no metadata."""
    per_metre = round(dpi / _METRES_AN_INCH)
    file.write(png[:_PNG_HEADER_BYTES])
    putchunk(file, b"tEXt", b"Software\0" + software.encode("latin-1"))
    putchunk(file, b"pHYs", struct.pack(">II?", per_metre, per_metre, True))
    file.write(png[_PNG_HEADER_BYTES:])
