"""Brings a photo's tags in line with its undistorted pixels."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from PIL.ExifTags import Base as Tag
from PIL.TiffImagePlugin import IFDRational

from ....detection.inputs.photos.metadata import Metadata
from ..resampling import Undistorter

# Fine enough for any focal length, and small enough for EXIF's 32 bits.
_LARGEST_DENOMINATOR = 10_000
_LARGEST_SHORT = 65_535
# The XMP properties in which drones and survey cameras describe their lens's distortion.
_LENS_MODEL = re.compile(rb":(DewarpData|PerspectiveDistortion|FisheyePolynomial)\b")


def retagged(old: Metadata, orientation: int, undistorter: Undistorter) -> Metadata:
    """The new image is described as if it filled the same sensor.

    Programs get the focal length in pixels from the sensor's size, from its resolution, or from the 35 mm
    equivalent. Each of the three ways then changes by as much as the camera's fx does.
    """
    old_size, (width, height) = undistorter.camera.image_size, undistorter.size
    zoom = undistorter.matrix[0, 0] / undistorter.camera.fx
    finer = max(width, height) / max(old_size)
    longer_diagonal = math.hypot(width, height) / math.hypot(*old_size)

    new = replace(old, main=dict(old.main), exposure=dict(old.exposure))
    if orientation != 1 or (undistorter.is_rectifying and Tag.Orientation in new.main):
        new.main[Tag.Orientation] = orientation
    # For each tag: its name in XMP, and how its value changes.
    updates: dict[Tag, tuple[str, Callable[[Any], Any]]] = {
        Tag.Orientation: ("tiff:Orientation", lambda _: new.main.get(Tag.Orientation, 1)),
        Tag.ImageWidth: ("tiff:ImageWidth", lambda _: width),
        Tag.ImageLength: ("tiff:ImageLength", lambda _: height),
        Tag.ExifImageWidth: ("exif:PixelXDimension", lambda _: width),
        Tag.ExifImageHeight: ("exif:PixelYDimension", lambda _: height),
        Tag.FocalLength: ("exif:FocalLength", _times(zoom / finer)),
        Tag.FocalPlaneXResolution: ("exif:FocalPlaneXResolution", _times(finer)),
        Tag.FocalPlaneYResolution: ("exif:FocalPlaneYResolution", _times(finer)),
        Tag.FocalLengthIn35mmFilm: (
            "exif:FocalLengthIn35mmFilm",
            lambda length: min(round(length * zoom / longer_diagonal), _LARGEST_SHORT),
        ),
    }
    for tag, (name, update) in updates.items():
        for directory in (new.main, new.exposure):
            # A value that is no number stays as it is.
            with suppress(KeyError, TypeError, ValueError, ArithmeticError):
                directory[tag] = update(directory[tag])
        new.xmp = _with_property(new.xmp, name, update)
    return new


def lens_model_in(metadata: Metadata) -> str | None:
    """The name of a tag by which other programs would undistort the photo a second time."""
    found = _LENS_MODEL.search(metadata.xmp)
    return found[1].decode() if found else None


def _times(factor: float) -> Callable[[Any], Any]:
    def scaled(value: Any) -> Any:
        if math.isclose(factor, 1):
            return value
        return IFDRational(Fraction(float(value) * factor).limit_denominator(_LARGEST_DENOMINATOR))

    return scaled


def _with_property(xmp: bytes, name: str, update: Callable[[Any], Any]) -> bytes:
    """Edited in place, since an XML writer would rename prefixes that some readers look for as text."""

    def rewritten(found: re.Match[bytes]) -> bytes:
        try:
            old = Fraction(found[2].decode())
            new = update(old)
        except (ValueError, ArithmeticError):
            return found[0]
        return found[0] if new is old else found[1] + str(Fraction(new.numerator, new.denominator)).encode()

    # As an attribute, or as an element.
    return re.sub(rb"""([<\s]%b(?:\s*=\s*["']|>)\s*)([\d./]+)""" % name.encode(), rewritten, xmp)
