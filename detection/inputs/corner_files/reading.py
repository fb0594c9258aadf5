"""Corner files of any format, read into one set of observations."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import DetectionError
from ...observations import Finding, Observations, View
from ...support.limits import MAX_CORNERS, MAX_VIEWS, check_count, check_image_size
from ...targets.target import Target
from ..lengths import parse_square
from ..paths import unique_names
from ..photos import photo_size
from ..tables import has_header
from ..text import read_text_with_warning
from .spreadsheet import COLUMNS, parse_csv
from .vnl import LEGEND, listed_corners, parse_vnl
from .zhang import is_zhang_file, read_zhang

# No board is this large in any unit; a decimal mark was lost.
_LARGEST_COORDINATE = 1e9
# As a share of the image's longer side. Other tools may extrapolate corners a little past the edge.
_SLACK = 0.1
# Characters within which mrgingham's legend stands, after a few lines of comment.
_LEGEND_WITHIN = 4096
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".vnl")


def read_corner_files(
    paths: Sequence[Path],
    *,
    target: Target | None = None,
    square: str | float | None = None,
    image_size: tuple[int, int] | None = None,
    only: Collection[str] | None = None,
) -> Observations:
    """Only .vnl files use `target`, `square` and `only`; the others hold their own board points."""
    side, unit = parse_square(square)
    sizes = {} if image_size is None else {image_size: "--image-size"}
    views: list[View] = []
    findings = []
    board = None
    if any(map(is_zhang_file, paths)) and all(path.suffix.casefold() == ".txt" for path in paths):
        views = read_zhang(paths)
    else:
        for path in paths:
            text, warning = read_text_with_warning(path)
            if warning:
                findings.append(Finding("code_page", warning))
            if _is_vnl(path, text):
                own, board = parse_vnl(path, text, target, side, only)
                size = None if sizes else _size_of_photo(path.parent / own[0].name)
            else:
                own, size = parse_csv(path, text)
            if size is not None:
                sizes.setdefault(size, str(path))
            views += own
            check_count(str(path), len(views), MAX_VIEWS, "views")
            check_count(str(path), sum(len(view.pixels) for view in views), MAX_CORNERS, "corners")
    size = _agreed_size(paths[0], sizes)
    _check_range(paths[0], views, size)
    if board is None and square is not None:
        findings.append(
            Finding("square_ignored", "The corner file has its own scale, so --square is unused.")
        )
    names = unique_names([view.name for view in views])
    named = tuple(
        view if view.name == name else replace(view, name=name)
        for view, name in zip(views, names, strict=True)
    )
    return Observations(size, named, board.spec if board else None, unit if board else None, tuple(findings))


def is_corner_file(path: Path) -> bool:
    """Whether it has the header of one. That tells it from the other tables that lie beside photos."""
    text = _text_of(path)
    return bool(text) and (_is_vnl(path, text) or has_header(path, text, COLUMNS))


def vnl_photos(path: Path) -> list[str]:
    """The names in mrgingham's list, or none if the file is something else."""
    text = _text_of(path)
    return list(listed_corners(path, text)) if text and _is_vnl(path, text) else []


def _text_of(path: Path) -> str:
    try:
        return read_text_with_warning(path)[0] if path.suffix.casefold() in _TEXT_SUFFIXES else ""
    except DetectionError:
        return ""


def _is_vnl(path: Path, text: str) -> bool:
    return path.suffix.casefold() == ".vnl" or bool(LEGEND.search(text[:_LEGEND_WITHIN]))


def _size_of_photo(path: Path) -> tuple[int, int] | None:
    try:
        return photo_size(path)
    except DetectionError:
        return None


def _agreed_size(path: Path, sizes: dict[tuple[int, int], str]) -> tuple[int, int]:
    if not sizes:
        raise DetectionError(f"{path}: does not state the photos' size. Give it, as in --image-size 640x480.")
    if len(sizes) > 1:
        claims = ", ".join(f"{source} says {width}x{height}" for (width, height), source in sizes.items())
        raise DetectionError(f"The image sizes differ: {claims}. Correct the wrong one.")
    ((size, source),) = sizes.items()
    check_image_size(source, *size)
    return size


def _check_range(path: Path, views: list[View], size: tuple[int, int]) -> None:
    """Corners far outside the image mean a wrong size or a lost decimal mark."""
    slack = _SLACK * max(size)
    highest = np.add(size, slack)
    for view in views:
        outside = (view.pixels < -slack) | (view.pixels > highest)
        if outside.any():
            u, v = view.pixels[outside.any(axis=1)][0]
            raise DetectionError(
                f"{path}: view {view.name!r} has a corner at ({u:g}, {v:g}), far outside the "
                f"{size[0]}x{size[1]} image. Check the image size and the decimal marks."
            )
        if (np.abs(view.board_points) > _LARGEST_COORDINATE).any():
            raise DetectionError(
                f"{path}: view {view.name!r} has huge board points. Check the decimal marks."
            )
