"""PNG files of figures. Flat colours need no filter, so zlib alone is quicker and tighter than OpenCV."""

from __future__ import annotations

import struct
import zlib

import numpy as np

from .thumbnails import Picture

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _TRUE_COLOUR = 8, 2
# The signature and the header chunk, after which metadata may follow.
_HEADER_BYTES = 33
_METRES_AN_INCH = 0.0254


def png_of(pixels: Picture) -> bytes:
    """From (height, width, 3) RGB."""
    height, width = pixels.shape[:2]
    # Each row starts with the number of its filter.
    rows = np.zeros((height, 1 + 3 * width), np.uint8)
    rows[:, 1:] = pixels.reshape(height, -1)
    header = _chunk(b"IHDR", struct.pack(">IIBBxxx", width, height, _BITS, _TRUE_COLOUR))
    return (
        _SIGNATURE
        + header
        + _chunk(b"IDAT", zlib.compress(rows.data, zlib.Z_BEST_SPEED))
        + _chunk(b"IEND", b"")
    )


def with_metadata(png: bytes, dpi: float, software: str) -> bytes:
    per_metre = round(dpi / _METRES_AN_INCH)
    text = _chunk(b"tEXt", b"Software\0" + software.encode("latin-1"))
    size = _chunk(b"pHYs", struct.pack(">II?", per_metre, per_metre, True))
    return png[:_HEADER_BYTES] + text + size + png[_HEADER_BYTES:]


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))
