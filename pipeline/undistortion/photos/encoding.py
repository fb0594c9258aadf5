"""From pixels and tags to the content of a photo's file."""

from __future__ import annotations

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from PIL import ExifTags, Image

from ....detection.inputs.photos.metadata import XMP_SEGMENT, Metadata
from ....detection.inputs.photos.photo import Pixels
from ...errors import FileError
from .embedding import (
    EXIF_HEADER,
    MAX_JPEG_PROFILE_BYTES,
    MAX_JPEG_SEGMENT_BYTES,
    exif_block,
    into_jpeg,
    into_png,
    into_tiff,
)

FORMATS = {
    **dict.fromkeys((".jpg", ".jpeg", ".jpe", ".jfif"), "JPEG"),
    **dict.fromkeys((".tif", ".tiff"), "TIFF"),
    **dict.fromkeys((".pgm", ".ppm", ".pnm"), "PPM"),
    ".png": "PNG",
    ".webp": "WEBP",
    ".bmp": "BMP",
}
UNTAGGED_FORMATS = ("PPM", "BMP")

# The bits and the numbers of channels that each format holds. TIFF holds them all.
_HOLDS = {
    "JPEG": ((8,), (1, 3)),
    "PNG": ((8, 16), (1, 3, 4)),
    "PPM": ((8, 16), (1, 3)),
    "WEBP": ((8,), (3, 4)),
    "BMP": ((8,), (1, 3)),
}
_JPEG_OPTIONS = (
    *(cv2.IMWRITE_JPEG_QUALITY, 95),
    *(cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444),
)
_PILLOW_OPTIONS: dict[str, dict[str, Any]] = {
    "PNG": {"compress_level": 2},
    "TIFF": {"compression": "tiff_adobe_deflate"},
    "WEBP": {"lossless": True, "method": 0},
}
_MAX_WEBP_SIDE = 16383


def check_fits(pixels: Pixels, size: tuple[int, int], kind: str, target: Path) -> None:
    bits, channels = 8 * pixels.itemsize, pixels.shape[2] if pixels.ndim == 3 else 1
    depths, layouts = _HOLDS.get(kind, ((bits,), (channels,)))
    if bits not in depths or channels not in layouts:
        layout = {1: "grey", 3: "colour"}.get(channels, "colour with alpha")
        raise FileError(f"{target}: {kind} cannot hold this photo's {bits}-bit {layout}. Write it as .tif.")
    if kind == "WEBP" and max(size) > _MAX_WEBP_SIDE:
        raise FileError(f"{target}: WebP holds at most {_MAX_WEBP_SIDE:,} pixels a side. Write it as .png.")


def cut_to_fit(metadata: Metadata, kind: str) -> tuple[Metadata, list[str]]:
    """The tags that the format has room for, and the names of the others."""
    if kind != "JPEG":
        return metadata, ["extended XMP"] if metadata.xmp_extension else []
    lost = []
    if len(metadata.profile or b"") > MAX_JPEG_PROFILE_BYTES:
        metadata = replace(metadata, profile=None)
        lost.append("colour profile")
    if len(XMP_SEGMENT + metadata.xmp) > MAX_JPEG_SEGMENT_BYTES:
        metadata = replace(metadata, xmp=b"")
        lost.append("XMP")
    if _exif_is_too_long(metadata) and ExifTags.Base.MakerNote in metadata.exposure:
        exposure = {tag: value for tag, value in metadata.exposure.items() if tag != ExifTags.Base.MakerNote}
        metadata = replace(metadata, exposure=exposure)
        lost.append("maker's note")
    if _exif_is_too_long(metadata):
        orientation = {tag: value for tag, value in metadata.main.items() if tag == ExifTags.Base.Orientation}
        metadata = replace(metadata, main=orientation, exposure={}, gps={})
        lost.append("EXIF")
    return metadata, lost


def encoded(pixels: Pixels, metadata: Metadata, kind: str) -> bytes:
    if kind in UNTAGGED_FORMATS:
        return _by_opencv(pixels, kind)
    if kind == "JPEG":
        # Pillow gives the same bytes, but stops all other threads while it encodes into memory.
        return into_jpeg(_by_opencv(pixels, kind, *_JPEG_OPTIONS), metadata)
    if kind in ("PNG", "TIFF"):
        is_deep_colour = pixels.dtype != np.uint8 and pixels.ndim == 3
        bare = _by_opencv(pixels, kind) if is_deep_colour else _by_pillow(pixels, metadata, kind)
        return (into_png if kind == "PNG" else into_tiff)(bare, metadata)
    exif = exif_block(metadata)
    tags = {"icc_profile": metadata.profile, "exif": exif and EXIF_HEADER + exif}
    return _by_pillow(pixels, metadata, kind, xmp=metadata.xmp, **tags)


def _exif_is_too_long(metadata: Metadata) -> bool:
    return len(EXIF_HEADER + exif_block(metadata)) > MAX_JPEG_SEGMENT_BYTES


def _by_opencv(pixels: Pixels, kind: str, *options: int) -> bytes:
    return cv2.imencode(".pnm" if kind == "PPM" else f".{kind.lower()}", pixels, options)[1].tobytes()


def _by_pillow(pixels: Pixels, metadata: Metadata, kind: str, **tags: Any) -> bytes:
    if pixels.ndim == 3:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB if pixels.shape[2] == 3 else cv2.COLOR_BGRA2RGBA)
    image, content = Image.fromarray(pixels), io.BytesIO()
    if metadata.grey_with_alpha:
        image = image.convert("LA")
    image.save(content, kind, **tags, **_PILLOW_OPTIONS[kind])
    return content.getvalue()
