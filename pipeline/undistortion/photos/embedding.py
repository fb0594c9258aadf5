"""Adds tags to an encoded JPEG, PNG or TIFF.

OpenCV writes none; Pillow no deep colour, nor EXIF in a packed TIFF.
"""

from __future__ import annotations

import struct
import zlib

from PIL import ExifTags
from PIL.TiffImagePlugin import ImageFileDirectory_v2

from ....detection.inputs.photos.metadata import DESCRIPTIVE_TAGS, XMP_KEYWORD, XMP_SEGMENT, Metadata, Tags

EXIF_HEADER = b"Exif\0\0"
MAX_JPEG_SEGMENT_BYTES = 65_533

_APP1, _APP2 = b"\xff\xe1", b"\xff\xe2"
_PROFILE_HEADER = b"ICC_PROFILE\0"
# After that header, a piece of a profile has a byte for its number and one for the count of pieces.
_PROFILE_PIECE_BYTES = MAX_JPEG_SEGMENT_BYTES - len(_PROFILE_HEADER) - 2
MAX_JPEG_PROFILE_BYTES = 255 * _PROFILE_PIECE_BYTES
# The start marker and the JFIF segment, which must come first.
_JPEG_HEADER_BYTES = 20
# The signature and the IHDR chunk, which must come first.
_PNG_HEADER_BYTES = 33
_TIFF_HEADER = b"II*\0\x08\0\0\0"
_TIFF_ENTRY_BYTES = 12


def exif_block(metadata: Metadata) -> bytes:
    """EXIF as a TIFF file without an image. Empty if there are no tags."""
    tags = _with_subdirectories(metadata.main, metadata)
    return _TIFF_HEADER + _directory(tags, _TIFF_HEADER, len(_TIFF_HEADER)) if tags else b""


def into_jpeg(jpeg: bytes, metadata: Metadata) -> bytes:
    segments = []
    if exif := exif_block(metadata):
        segments.append(_segment(_APP1, EXIF_HEADER + exif))
    if metadata.xmp:
        segments += [_segment(_APP1, part) for part in (XMP_SEGMENT + metadata.xmp, *metadata.xmp_extension)]
    if profile := metadata.profile:
        starts = range(0, len(profile), _PROFILE_PIECE_BYTES)
        for number, start in enumerate(starts, 1):
            piece = profile[start : start + _PROFILE_PIECE_BYTES]
            segments.append(_segment(_APP2, _PROFILE_HEADER + bytes([number, len(starts)]) + piece))
    return b"".join([jpeg[:_JPEG_HEADER_BYTES], *segments, jpeg[_JPEG_HEADER_BYTES:]])


def into_png(png: bytes, metadata: Metadata) -> bytes:
    chunks = []
    if metadata.profile:
        # A name, and the method of compression.
        chunks.append(_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.profile)))
    if exif := exif_block(metadata):
        chunks.append(_chunk(b"eXIf", exif))
    if metadata.xmp:
        # Not compressed, in no language, with no translated keyword.
        chunks.append(_chunk(b"iTXt", XMP_KEYWORD.encode() + b"\0\0\0\0\0" + metadata.xmp))
    return b"".join([png[:_PNG_HEADER_BYTES], *chunks, png[_PNG_HEADER_BYTES:]])


def into_tiff(tiff: bytes, metadata: Metadata) -> bytes:
    """Appends a directory of the old entries and the new, whose offsets count from the file's start."""
    descriptive = {tag: value for tag, value in metadata.main.items() if tag in DESCRIPTIVE_TAGS}
    tags = _with_subdirectories(descriptive, metadata)
    if metadata.xmp:
        tags[ExifTags.Base.XMLPacket] = metadata.xmp
    if metadata.profile:
        tags[ExifTags.Base.InterColorProfile] = metadata.profile
    if not tags:
        return tiff
    order = "<" if tiff.startswith(b"II") else ">"
    (old_start,) = struct.unpack_from(f"{order}I", tiff, 4)
    tiff = _word_aligned(tiff)
    added = _word_aligned(_directory(tags, tiff[:8], len(tiff)))
    entries = _entries(tiff, old_start, order) | _entries(added, 0, order)
    joined = [struct.pack(f"{order}H", len(entries)), *(entries[tag] for tag in sorted(entries))]
    new_start, no_next_directory = struct.pack(f"{order}I", len(tiff) + len(added)), bytes(4)
    return b"".join([tiff[:4], new_start, tiff[8:], added, *joined, no_next_directory])


def _segment(marker: bytes, content: bytes) -> bytes:
    # The length counts its own two bytes.
    return marker + struct.pack(">H", len(content) + 2) + content


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))


def _with_subdirectories(main: Tags, metadata: Metadata) -> Tags:
    subdirectories = {ExifTags.IFD.Exif: metadata.exposure, ExifTags.IFD.GPSInfo: metadata.gps}
    return main | {int(tag): tags for tag, tags in subdirectories.items() if tags}


def _directory(tags: Tags, header: bytes, start: int) -> bytes:
    """For the place `start` in a file that begins with `header`."""
    directory = ImageFileDirectory_v2(header)
    for tag, value in _writable(tags, header, group=None).items():
        directory[tag] = value
    return directory.tobytes(start)


def _writable(tags: Tags, header: bytes, group: int | None) -> Tags:
    """Cameras store some tags with a type that Pillow refuses to write. One such must not cost the others."""
    kept = {}
    for tag, value in tags.items():
        value = _writable(value, header, tag) if isinstance(value, dict) else value
        try:
            trial = ImageFileDirectory_v2(header, group=group)
            trial[tag] = value
            trial.tobytes()
        except Exception:  # Pillow raises almost any type here.
            continue
        kept[tag] = value
    return kept


def _entries(content: bytes, start: int, order: str) -> dict[int, bytes]:
    (count,) = struct.unpack_from(f"{order}H", content, start)
    places = (start + 2 + index * _TIFF_ENTRY_BYTES for index in range(count))
    entries = (content[place : place + _TIFF_ENTRY_BYTES] for place in places)
    return {struct.unpack_from(f"{order}H", entry)[0]: entry for entry in entries}


def _word_aligned(content: bytes) -> bytes:
    return content + bytes(len(content) % 2)
