"""From what the user named to the files that are meant."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import DetectionError
from ..support.limits import unreadable
from .photos import is_our_figure
from .suffixes import PHOTO_SUFFIXES, RAW_SUFFIXES, VIDEO_SUFFIXES

_FIRST_PACKETS_BYTES = 4096
_CORNER_SUFFIXES = (".csv", ".tsv", ".vnl")


@dataclass
class InputFiles:
    """Files by kind. Those from a folder or glob are in natural order: 2.jpg before 10.jpg."""

    photos: list[Path] = field(default_factory=list)
    videos: list[Path] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)
    """Any other file that was named itself, or by a glob that matched no photo or video."""
    sidecars: list[Path] = field(default_factory=list)
    """What was passed over in folders and globs, including subfolders and our own figures."""


def expand_inputs(inputs: Iterable[str | os.PathLike[str]]) -> InputFiles:
    """Expand folders (not their subfolders) and globs. A file that is named twice is listed once."""
    files, named = InputFiles(), []
    for item in inputs:
        path = Path(os.path.expanduser(item))  # noqa: PTH111 - pathlib raises on an unknown ~user
        try:
            if not os.fspath(item):
                raise DetectionError("An input is empty. Name a folder, photo, video or corner file.")
            if path.is_dir():
                _sort_into(files, list_folder(path), files.sidecars)
            elif path.exists():
                _list_for(files, path, files.others).append(path)
                named.append(path)
            else:
                matches = _matches(path)
                has_media = any(m.suffix.casefold() in PHOTO_SUFFIXES | VIDEO_SUFFIXES for m in matches)
                _sort_into(files, matches, files.sidecars if has_media else files.others)
        except OSError as error:
            raise unreadable(path, error) from error
    # A shell's wildcard names our figures one by one. A figure that is named alone is meant.
    figures = set(filter(is_our_figure, named))
    if len(figures) < len(files.photos):
        files.sidecars += [path for path in files.photos if path in figures]
        files.photos = [path for path in files.photos if path not in figures]
    return InputFiles(*(list(dict.fromkeys(paths)) for paths in vars(files).values()))


def refuse_mixture(files: InputFiles) -> None:
    """Other files beside the photos are sidecars that a shell's wildcard brought along."""
    folders = {path.parent for path in (*files.photos, *files.videos)}
    for path in files.others:
        if path.suffix.casefold() in _CORNER_SUFFIXES and path.parent not in folders:
            raise DetectionError(f"{path}: a corner file cannot be mixed with photos. Give one or the other.")


def list_folder(folder: Path) -> list[Path]:
    """The entries that are not hidden, in natural order."""
    try:
        return sorted((path for path in folder.iterdir() if not path.name.startswith(".")), key=natural_order)
    except OSError as error:
        raise unreadable(folder, error) from error


def unique_names(names: Sequence[str]) -> list[str]:
    """The names, with (2), (3)... after repeats."""
    taken, unique = set(names), []
    repeats: dict[str, int] = {}
    for name in names:
        candidate = name
        while name in repeats and candidate in taken:
            repeats[name] += 1
            candidate = f"{name} ({repeats[name]})"
        repeats.setdefault(name, 1)
        taken.add(candidate)
        unique.append(candidate)
    return unique


def view_names(paths: Sequence[Path]) -> list[str]:
    """File names, with as many folders in front as it takes to tell them apart."""
    parts = [path.absolute().parts for path in paths]
    depths = range(1, max(map(len, parts), default=0))
    depth = next((d for d in depths if len({part[-d:] for part in parts}) == len(set(parts))), 1)
    # A name that is not valid Unicode could be neither printed nor saved.
    return unique_names(["/".join(part[-depth:]).encode(errors="replace").decode() for part in parts])


def natural_order(path: Path | str) -> tuple[list[str | int], str]:
    """A key that sorts 2.jpg before 10.jpg."""
    pieces = re.split(r"(\d{1,255})", str(path).casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], str(path)


def _matches(pattern: Path) -> list[Path]:
    # Brackets are more often part of a folder's name than a character class.
    for text in (str(pattern), str(pattern).replace("[", "[[]")):
        any_case = re.sub(r"\.\w+$", lambda end: "".join(f"[{c.lower()}{c.upper()}]" for c in end[0]), text)
        for variant in (any_case, text):
            if found := glob.glob(variant, recursive=True):  # noqa: PTH207 - the pattern may be absolute
                return sorted(map(Path, found), key=natural_order)
    problem = "matches no file" if re.search(r"[*?]", str(pattern)) else "no such file or folder"
    raise DetectionError(f"{pattern}: {problem}. Check the path.")


def _list_for(files: InputFiles, path: Path, otherwise: list[Path]) -> list[Path]:
    suffix = path.suffix.casefold()
    if suffix in PHOTO_SUFFIXES:
        return files.photos
    return files.videos if suffix in VIDEO_SUFFIXES and not _is_source_code(path) else otherwise


def _is_source_code(path: Path) -> bool:
    """TypeScript and Qt's translations share their suffix with video, whose first packets hold null bytes."""
    if path.suffix.casefold() != ".ts" or not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as file:
        return b"\0" not in file.read(_FIRST_PACKETS_BYTES)
    return False


def _sort_into(files: InputFiles, paths: list[Path], otherwise: list[Path]) -> None:
    photos = {p for p in paths if p.suffix.casefold() in PHOTO_SUFFIXES and not is_our_figure(p)}
    developed = {path.with_suffix("") for path in photos if path.suffix.casefold() not in RAW_SUFFIXES}
    for path in paths:
        kind = _list_for(files, path, otherwise)
        # Cameras save a raw file or a short clip beside a photo. It shows nothing new.
        twin = kind is files.videos or path.suffix.casefold() in RAW_SUFFIXES
        figure = kind is files.photos and path not in photos
        if path.is_dir() or figure or (twin and path.with_suffix("") in developed):
            kind = files.sidecars
        kind.append(path)
