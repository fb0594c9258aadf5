"""Figures in an output folder. Each file names the result it shows, so that stale ones can be told."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...detection import Observations
from ...distortion import Camera
from ..errors import FileError
from ..files import Pathish, discard, protect_inputs, together, write_file

FIGURE_FORMATS = ("png", "svg", "pdf")
REPORT = "report.html"
CAMERA_FOLDER = "cameras"
"""Holds the pages of a rig's cameras."""

_STAMP = re.compile(rb"lenswright figure [0-9a-f]{16}")
# Metadata stands at the start of a PNG, SVG or HTML file, and before the index at the end of a PDF.
_HEAD, _TAIL = 2048, 262_144


def check_format(file_format: str) -> None:
    if file_format not in FIGURE_FORMATS:
        raise FileError(
            f"Figures cannot be written as {file_format!r}. Choose one of {', '.join(FIGURE_FORMATS)}."
        )


def stamp_of(cameras: Iterable[Camera], *facts: object) -> str:
    """The same text for the same result, whether it was just computed or loaded from its file."""
    numbers = [(c.model, c.image_size, c.matrix.tolist(), c.coefficients) for c in cameras]
    digest = hashlib.sha256(ascii((numbers, *map(str, facts))).encode()).hexdigest()
    return f"lenswright figure {digest[:16]}"


def photo_paths(observations: Observations | None) -> set[str]:
    return {view.source for view in observations.views if view.source} if observations else set()


def write_all(folder: Path, files: Mapping[str, bytes | str], inputs: Iterable[Pathish]) -> list[Path]:
    paths = [folder / name for name in files]
    protect_inputs(paths, inputs)
    with together():
        for path, content in zip(paths, files.values(), strict=True):
            write_file(path, content)
    return paths


def remove_stale(folder: Path, stems: str, stamp: str) -> None:
    """Discard our figures of another result, among the files whose stem matches the pattern `stems`."""
    ours = re.compile(rf"({stems})\.({'|'.join(FIGURE_FORMATS)}|html)")
    for path in folder.glob("*"):
        if ours.fullmatch(path.name) and _is_stale(path, stamp):
            discard(path)


def _is_stale(path: Path, stamp: str) -> bool:
    try:
        return path.is_file() and _stamp_in(path) not in (None, stamp)
    except OSError as error:
        raise FileError(
            f"Cannot read {path}, which may show an earlier result: {error.strerror}. "
            "Move it away, or choose another output with -o."
        ) from None


def _stamp_in(path: Path) -> str | None:
    with path.open("rb") as file:
        content = file.read(_HEAD)
        if path.suffix == ".pdf":
            file.seek(max(0, path.stat().st_size - _TAIL))
            content = file.read()
    found = _STAMP.search(content)
    return found[0].decode() if found else None
