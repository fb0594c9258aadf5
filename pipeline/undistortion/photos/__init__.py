"""Undistort a photo, keeping its bit depth, channels, colours and tags, and the way up that it is shown."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ....detection.inputs.photos import photo_size, read_photo
from ....detection.inputs.photos.metadata import Metadata, read_metadata
from ....detection.inputs.photos.photo import undo_orientation
from ...files import write_file
from ..resampling import Undistorter, turned_upright
from .encoding import FORMATS, UNTAGGED_FORMATS, check_fits, cut_to_fit, encoded
from .retagging import lens_model_in, retagged

WRITABLE_SUFFIXES = frozenset(FORMATS)

# Each orientation undoes itself, but for the two quarter turns, which undo each other.
_OPPOSITE_ORIENTATION = {6: 8, 8: 6}


def undistort_photo(undistorter: Undistorter, source: Path, target: Path) -> Iterator[str]:
    """Write `target`, and yield what the user should know."""
    if warning := undistorter.check_size(source, photo_size(source)):
        yield warning
    photo, kind = read_photo(source), FORMATS[target.suffix.lower()]
    check_fits(photo.pixels, undistorter.size, kind, target)
    pixels, metadata = undistorter.apply(photo.pixels), Metadata()
    orientation = 1 if undistorter.is_rectifying else photo.orientation
    if kind not in UNTAGGED_FORMATS:
        metadata, lost = cut_to_fit(retagged(read_metadata(source), orientation, undistorter), kind)
        if lost:
            yield f"{target} lacks the {' and '.join(lost)} of {source}, for which {kind} has no room."
        if tag := lens_model_in(metadata):
            yield f"{target} keeps the XMP tag {tag}, by which some programs would undistort it again."
    elif orientation != 1:
        pixels = undo_orientation(pixels, _OPPOSITE_ORIENTATION.get(orientation, orientation))
        yield turned_upright(target)
    write_file(target, encoded(pixels, metadata, kind))
