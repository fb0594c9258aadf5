"""Find a calibration's photos again, after it has moved or when it is read from another directory."""

from __future__ import annotations

import os
from pathlib import Path


def relative_source(source: str, folder: Path) -> str | None:
    """The way from `folder` to the photo; None if there is none, as between two drives."""
    try:
        return Path(os.path.relpath(os.path.realpath(source), os.path.realpath(folder))).as_posix()
    except ValueError:
        return None


def locate_source(source: str, relative: str | None, folder: Path) -> str:
    """`source` as it was saved, unless the photo is now to be found only by the way from `folder`."""
    if relative is None or not os.path.isfile(beside := folder / relative):  # noqa: PTH113 - never raises
        return source
    still_there = os.path.isfile(source) and (Path(source).is_absolute() or beside.samefile(source))  # noqa: PTH113
    return source if still_there else str(beside.resolve())
