"""From the path that the user gave to the files that an export writes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import FileError
from ..files import Pathish, check_not_media, names_a_folder
from ..formats.tool import MapWriter, RigWriter, Writer

DIRECTIONS = ("undistort", "redistort", "both")
_SUFFIX = re.compile(r"(\.(?:ya?ml|xml|json)\.gz|\.[a-z][a-z0-9]*)$", re.IGNORECASE)
# Refused in a file's name by some system, or a way out of its folder.
_UNFIT = re.compile(r'[\x00-\x1f/\\:*?"<>|]|^\.|[. ]$')


def destinations(path: Pathish, writer: Writer, direction: str | None) -> dict[str, list[Path]]:
    """The files by what they hold: "camera", "undistort" or "redistort"."""
    file = Path(path) / writer.default_file if names_a_folder(path) else Path(path)
    stem, suffix = _stem_and_suffix(file, writer)
    parts = writer.parts if isinstance(writer, MapWriter) else ()
    if not parts and suffix.lower() != Path(writer.default_file).suffix:
        check_not_media(file)
    if not isinstance(writer, MapWriter):
        return {"camera": [file.with_name(stem + suffix)]}
    direction = direction or writer.default_direction
    if direction not in DIRECTIONS:
        raise FileError(f"Unknown direction {direction!r}. Choose from {', '.join(DIRECTIONS)}.")
    stems = (
        {"undistort": stem, "redistort": f"{stem}_redistort"} if direction == "both" else {direction: stem}
    )
    endings = parts or (suffix,)
    return {content: [file.with_name(stem + ending) for ending in endings] for content, stem in stems.items()}


def rig_destinations(path: Pathish, writer: RigWriter, cameras: Sequence[str]) -> list[Path]:
    if writer.file_for_each_camera:
        paths = _for_each_camera(path, writer, cameras).values()
        return [file for own in paths for file in destinations(own, writer, None)["camera"]]
    if writer.further_files and _is_folder_for_several(path):
        path = Path(path, writer.default_file)
    (first,) = destinations(path, writer, None)["camera"]
    if first.name.casefold() in writer.further_files:
        raise FileError(f"{first} is one of several files that this format has. Name their folder.")
    return [first, *map(first.with_name, writer.further_files)]


def rig_map_destinations(
    path: Pathish, writer: MapWriter, cameras: Sequence[str], direction: str | None
) -> dict[str, dict[str, list[Path]]]:
    """The `destinations` of each camera."""
    paths = _for_each_camera(path, writer, cameras)
    return {name: destinations(own, writer, direction) for name, own in paths.items()}


def file_stems(cameras: Iterable[str]) -> dict[str, str]:
    """The cameras' names, fit to name files. A rig that was written by hand may have any."""
    stems = {name: _UNFIT.sub("_", name) for name in cameras}
    if len({stem.casefold() for stem in stems.values()}) < len(stems):
        raise FileError(f"The cameras {', '.join(stems)} would share a file's name. Rename one in the rig.")
    return stems


def _for_each_camera(path: Pathish, writer: Writer, cameras: Sequence[str]) -> dict[str, Path]:
    """folder/left.yaml for a folder, and stereo_left.yaml for stereo.yaml."""
    stems = file_stems(cameras)
    if _is_folder_for_several(path):
        return {name: Path(path, own + Path(writer.default_file).suffix) for name, own in stems.items()}
    stem, suffix = _stem_and_suffix(Path(path), writer)
    return {name: Path(path).with_name(f"{stem}_{own}{suffix}") for name, own in stems.items()}


def _is_folder_for_several(path: Pathish) -> bool:
    return names_a_folder(path) or not _SUFFIX.search(Path(path).name, 1)


def _stem_and_suffix(file: Path, writer: Writer) -> tuple[str, str]:
    if typed := _SUFFIX.search(file.name, 1):
        return file.name[: typed.start()], typed[0]
    return file.name, Path(writer.default_file).suffix
