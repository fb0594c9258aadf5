"""From the path that the user gave to the files that an export writes."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ..errors import FileError
from ..files import Pathish
from .catalogue import CameraFormat, MapFormat

DIRECTIONS = ("undistort", "redistort", "both")
_SUFFIX = re.compile(r"(\.(?:ya?ml|xml|json)\.gz|\.[a-z][a-z0-9]*)$", re.IGNORECASE)


def names_a_folder(path: Pathish) -> bool:
    return os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(Path(path))  # noqa: PTH112 - never raises


def destinations(
    path: Pathish, form: MapFormat | CameraFormat, direction: str | None
) -> dict[str, list[Path]]:
    """The files by what they hold: "camera", "undistort" or "redistort"."""
    file = Path(path) / form.default_name if names_a_folder(path) else Path(path)
    typed = _SUFFIX.search(file.name, 1)
    stem, suffix = (
        (file.name[: typed.start()], typed[0]) if typed else (file.name, Path(form.default_name).suffix)
    )
    if isinstance(form, CameraFormat):
        return {"camera": [file.with_name(stem + suffix)]}
    direction = direction or form.direction
    if direction not in DIRECTIONS:
        raise FileError(f"Unknown direction {direction!r}. Choose from {', '.join(DIRECTIONS)}.")
    stems = (
        {"undistort": stem, "redistort": f"{stem}_redistort"} if direction == "both" else {direction: stem}
    )
    return {
        key: [file.with_name(stem + end) for end in form.parts or [suffix]] for key, stem in stems.items()
    }
