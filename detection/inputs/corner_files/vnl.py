"""mrgingham's corner list: `filename x y level`, one corner a line, row by row."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ...errors import DetectionError
from ...observations import View
from ...support.limits import MAX_VIEWS, check_count
from ...targets import parse_target
from ...targets.target import Target
from .whitespace import number_at, numbered_lines

LEGEND = re.compile(r"^[ \t]*#[ \t]*filename[ \t]+x[ \t]+y\b([ \t]+level)?", re.IGNORECASE | re.MULTILINE)
_SKIPPED = (math.nan, math.nan)

# The parts of a file's name: "cam0", "left" and "017" in cam0/left017.png, with what stands between them.
_NAME_PART = re.compile(
    r"cam(?:era)?[-_]?\d{1,2}(?!\d)|left|right|(?:(?!cam|left|right)[^\W\d_])+|\d+|.", re.I
)
_NUMBERED_CAMERA = re.compile(r"cam(?:era)?[-_]?\d+", re.IGNORECASE)
# Names that say nothing of cameras must pair up this often before chance is ruled out.
_FEWEST_INSTANTS = 3
# Cameras are named near the end of a path, and this bounds the work on an endless name.
_PARTS_COMPARED = 24


def parse_vnl(
    path: Path, text: str, target: Target | None, square: float, only: Collection[str] | None = None
) -> tuple[list[View], Target]:
    """The file's views and their board. Without a target the board must be square, as mrgingham's are.

    `only` names the photos of one camera, in a file that lists several cameras'.
    """
    corners = {name: own for name, own in listed_corners(path, text).items() if only is None or name in only}
    check_count(str(path), len(corners), MAX_VIEWS, "views")
    if only is None:
        _refuse_several_cameras(path, list(corners))
    counts = Counter(len(pixels) for pixels in corners.values() if len(pixels) > 1)
    if not counts:
        raise DetectionError(f"{path}: no photo in it has corners. Check the photos given to mrgingham.")
    count = counts.most_common(1)[0][0]
    if target is None and math.isqrt(count) ** 2 == count:
        target = parse_target(f"{math.isqrt(count)}x{math.isqrt(count)}")
    if target is None or len(target.points()) != count:
        raise DetectionError(
            f"{path}: its photos have {count} corners each. Give that board's size, as in --board 9x6."
        )
    target = min(target, target.turned(), key=lambda option: _raggedness(option, corners))
    points = target.points() * square
    views = []
    for name, listed in corners.items():
        pixels = np.array(listed)
        seen = np.isfinite(pixels[:, 0])
        if not seen.any():
            views.append(View(name, reason="the corner file lists no board for it"))
        elif len(pixels) != count:
            views.append(View(name, reason=f"the corner file lists {len(pixels)} corners, not {count}"))
        else:
            views.append(View(name, points[seen], pixels[seen]))
    return views, target


def _refuse_several_cameras(path: Path, names: list[str]) -> None:
    if examples := photos_of_each_camera(names):
        raise DetectionError(
            f"{path}: its photos seem to come from {len(examples)} cameras, as "
            f"{' and '.join(name[-80:] for name in examples[:2])} do. Calibrate them together "
            "with `lenswright rig`. If they are one camera after all, save each group's lines, under "
            "the same legend, as a file of its own, and give those files together."
        )


def photos_of_each_camera(names: list[str]) -> list[str]:
    """One name for each, or none for a single camera. mrgingham lists all of a rig's photos in one file."""
    split_names = [_NAME_PART.findall(name) for name in names]
    for from_end in range(1, _PARTS_COMPARED + 1):
        instants: dict[str, set[str]] = {}
        examples: dict[str, str] = {}
        for name, parts in zip(names, split_names, strict=True):
            if len(parts) >= from_end:
                place = len(parts) - from_end
                instants.setdefault(parts[place], set()).add("".join(parts[:place] + parts[place + 1 :]))
                examples.setdefault(parts[place], name)
        if _are_cameras(instants):
            return list(examples.values())
    return []


def _are_cameras(instants: dict[str, set[str]]) -> bool:
    """`instants` holds, for each variant of one part of the names, what is left of its names."""
    if len(instants) < 2:
        return False
    counts = [len(own) for own in instants.values()]
    # These need no instant in common, since cameras may stamp their photos with clocks of their own.
    is_left_and_right = {part.lower() for part in instants} == {"left", "right"}
    if is_left_and_right or all(map(_NUMBERED_CAMERA.fullmatch, instants)):
        return min(counts) > 1
    shared = set.intersection(*instants.values())
    return len(shared) == max(counts) and len(shared) >= max(_FEWEST_INSTANTS, len(instants) + 1)


def listed_corners(path: Path, text: str) -> dict[str, list[tuple[float, float]]]:
    corners: dict[str, list[tuple[float, float]]] = {}
    for line, content in numbered_lines(path, text):
        name, *values = content.partition(" #")[0].split(maxsplit=4)
        if len(values) not in (2, 3):
            raise DetectionError(
                f"{path}, line {line}: expected a file name without spaces, x, y and perhaps a level."
            )
        pixel = _SKIPPED
        if "-" not in values:
            x, y, *level = (number_at(path, line, value) for value in values)
            pixel = _SKIPPED if level and level[0] < 0 else (x, y)
        corners.setdefault(name, []).append(pixel)
    return corners


def _raggedness(target: Target, corners: dict[str, list[tuple[float, float]]]) -> float:
    """How far neighbours in a row lie apart. Rows of the wrong length jump across the board."""
    points = target.points()
    in_row = np.diff(points[:, 1]) == 0
    views = np.array([pixels for pixels in corners.values() if len(pixels) == len(points)])
    steps = np.abs(np.diff(views.clip(-1e9, 1e9), axis=1)).sum(axis=-1)[:, in_row]
    return float(np.nansum(steps) / max(np.isfinite(steps).sum(), 1))
