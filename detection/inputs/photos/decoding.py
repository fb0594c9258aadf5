"""Photo files of every format. Pillow decodes what it can, as it raises on damage instead of printing."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path

import cv2
import numpy as np
from PIL import ExifTags, Image, ImageFile, TiffImagePlugin
from PIL.JpegImagePlugin import JpegImageFile

from ...errors import DetectionError
from ...support.limits import MAX_PHOTO_BYTES, MAX_PIXELS, check_file, check_image_size, unreadable
from ...support.quiet import quiet_opencv
from ..suffixes import PILLOW_FORMATS, RAW_SUFFIXES
from .heic import heic_size, is_avif, is_heic, read_heic
from .photo import Photo, Pixels, read_tags, to_grey, undo_orientation
from .raw import raw_size, read_raw

_JPEG_START = b"\xff\xd8\xff"
# For the rest of `PILLOW_FORMATS`.
_PLUGINS = ("Png", "Bmp", "Ppm", "WebP", "Avif")

# Pillow warns of odd metadata and of large photos; we have our own limit. Catching warnings call by
# call is not safe among threads.
warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)
warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.\w+ImagePlugin")


def read_photo(path: str | os.PathLike[str], *, grey: bool = False, min_side: int | None = None) -> Photo:
    """Decode a photo. `grey` gives it as `to_grey` would; `min_side` lets a JPEG be reduced that far."""
    path = Path(path)
    with _decoding(path):
        if path.suffix.casefold() in RAW_SUFFIXES:
            photo = read_raw(path)
        elif is_heic(path):
            photo = read_heic(path)
        else:
            photo = _read_common(path, grey, min_side)
        return Photo(to_grey(photo.pixels), photo.orientation, photo.focal_length) if grey else photo


def photo_size(path: str | os.PathLike[str]) -> tuple[int, int]:
    """(width, height) in sensor orientation, from the header alone."""
    path = Path(path)
    with _decoding(path):
        if path.suffix.casefold() in RAW_SUFFIXES:
            return raw_size(path)
        if is_heic(path):
            return heic_size(path)
        with _open(path) as image:
            if isinstance(image, TiffImagePlugin.TiffImageFile):
                return image.tag_v2[ExifTags.Base.ImageWidth], image.tag_v2[ExifTags.Base.ImageLength]
            return image.size


def is_our_figure(path: Path) -> bool:
    if path.suffix.casefold() != ".png":
        return False
    try:
        with _decoding(path), _open(path) as image:
            return str(image.info.get("Software", "")).startswith("lenswright")
    except DetectionError:
        return False


@contextmanager
def _decoding(path: Path) -> Iterator[None]:
    check_file(path, MAX_PHOTO_BYTES)
    try:
        yield
    except DetectionError:
        raise
    except PermissionError as error:
        raise unreadable(path, error) from error
    except (Image.DecompressionBombError, MemoryError) as error:
        raise DetectionError(
            f"{path}: too large for the memory, or past the limit of {MAX_PIXELS // 10**6} megapixels. "
            "Use smaller images."
        ) from error
    except Exception as error:  # Decoders raise almost any type on a damaged file.
        raise DetectionError(
            f"{path}: cannot be decoded; it is damaged, cut short or not a photo. Copy it again."
        ) from error


@contextmanager
def _open(path: Path) -> Iterator[ImageFile.ImageFile]:
    if is_avif(path) and "AVIF" not in _readable_formats():
        raise DetectionError(f"{path}: AVIF needs Pillow 11.3 or newer. Run: pip install --upgrade pillow")
    with path.open("rb") as file:
        # For a JPEG, `Image.open` would first load four plugins that it does not need.
        is_jpeg = file.peek().startswith(_JPEG_START)
        with JpegImageFile(file) if is_jpeg else Image.open(file, formats=_readable_formats()) as image:
            check_image_size(str(path), *image.size)
            yield image


@cache
def _readable_formats() -> list[str]:
    """Only their plugins are loaded. All of Pillow's take as long as finding a board or two."""
    for plugin in _PLUGINS:
        with suppress(ImportError):
            import_module(f"PIL.{plugin}ImagePlugin")
    return [name for name in PILLOW_FORMATS if name in Image.OPEN]


def _read_common(path: Path, grey: bool, min_side: int | None) -> Photo:
    with _open(path) as image:
        orientation, focal_length = _tags(image)
        if _is_deep_colour(image):
            with quiet_opencv():
                pixels = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
            if pixels is None:
                raise ValueError("OpenCV cannot decode it")
        else:
            scale = min(1.0, min_side / max(image.size)) if min_side else 1.0
            wanted = max(1, int(image.width * scale)), max(1, int(image.height * scale))
            image.draft("L" if grey else None, wanted)
            pixels = _as_array(image)
        if image.format == "TIFF":  # Both decoders turn this one format upright.
            pixels = undo_orientation(pixels, orientation)
    return Photo(pixels, orientation, focal_length)


def _tags(image: Image.Image) -> tuple[int, float | None]:
    try:
        # The PNG plugin's own method would decode every pixel to look behind them for tags.
        return read_tags(Image.Image.getexif(image))
    except (SyntaxError, ValueError, OSError):
        return 1, None


def _is_deep_colour(image: ImageFile.ImageFile) -> bool:
    """Pillow would cut these to 8 bits."""
    if image.mode not in ("RGB", "RGBA", "LA"):
        return False
    if isinstance(image, TiffImagePlugin.TiffImageFile):
        return bool(max(image.tag_v2.get(ExifTags.Base.BitsPerSample, (8,))) > 8)
    layout = image.tile[0][3] if image.tile else None
    if image.format == "PPM":
        return isinstance(layout, tuple) and layout[-1] > 255
    return image.format == "PNG" and ";16" in str(layout)


def _as_array(image: Image.Image) -> Pixels:
    if image.mode.startswith("I;16") or (image.mode == "I" and image.format != "TIFF"):
        return np.array(image).astype(np.uint16, copy=False)
    if image.mode in ("L", "I", "F"):
        return np.array(image)
    if image.mode == "1":
        return np.array(image.convert("L"))
    if image.has_transparency_data:
        return cv2.cvtColor(np.asarray(image.convert("RGBA")), cv2.COLOR_RGBA2BGRA)
    return cv2.cvtColor(np.asarray(image if image.mode == "RGB" else image.convert("RGB")), cv2.COLOR_RGB2BGR)
