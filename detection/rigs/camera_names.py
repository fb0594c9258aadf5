"""Tells cameras apart by the names of their files, and names them."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import PurePath

from ..inputs.paths import natural_order, unique_names
from .name_keys import WORD

FEWEST_PHOTOS = 3
"""No lens can be fitted to fewer, so a smaller group of photos is a stray."""

# A word stands between marks or digits, or begins a hump as in imgLeft.
_START, _END = r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))", r"(?![a-z])"
_MARKER = re.compile(rf"{_START}(?i:left|right|cam(?:era)?[-_ ]?\d{{1,2}}(?!\d)){_END}")
_NUMBER = re.compile(r"\d+")
_PADDING = " -_.#*?"
# The first of each is the usual reference.
_SIDES = {"left": 0, "l": 0, "right": 1, "r": 1}, {"top": 0, "upper": 0, "bottom": 1, "lower": 1}
# Of the instants of the camera with fewer. Numbers that only count takes or days repeat less.
_MIN_SHARED = 0.5

Groups = dict[str, list[int]]


def cameras_among(names: Sequence[str]) -> Groups:
    """For each camera the indices of its photos, by first appearance. Empty unless there are several."""
    paths = [PurePath(name) for name in names]
    stems = [path.stem for path in paths]
    markers = [marker_of(str(path)) for path in _without_common_folders(paths)]
    # Known lenses need only one pair of photos, and these names leave no doubt.
    by_marker = _grouped(markers, fewest=1 if set(markers) == {"left", "right"} else FEWEST_PHOTOS)
    # Photos without a marker may be a camera too, as "centre" is beside "left" and "right".
    if "" not in by_marker and len(by_marker) > 1:
        return by_marker
    by_folder = _grouped([str(path.parent) for path in paths])
    if len(by_folder) > 1:
        return dict(zip(default_names(list(by_folder)), by_folder.values(), strict=True))
    by_words = _grouped([_NUMBER.sub("#", stem) for stem in stems])
    if len(by_words) > 1:
        return dict(zip(_differing_words(list(by_words)), by_words.values(), strict=True))
    return next(_by_number(stems, next(iter(by_words.values()), [])), {})


def marker_of(name: str) -> str:
    """What plainly names a camera, such as "left" or "cam0". Empty if nothing does."""
    return "-".join(dict.fromkeys(marker.casefold() for marker in _MARKER.findall(name)))


def default_names(inputs: Sequence[str]) -> list[str]:
    """For the path or glob of each camera, the last part that tells it from the others."""
    parts = [_parts(path) for path in inputs]
    depth = max(map(len, parts), default=0)
    levels = [[own[-level] if level <= len(own) else "" for own in parts] for level in range(1, depth + 1)]
    for level in levels:
        for labels in ([marker_of(part) for part in level], level):
            if all(labels) and len({label.casefold() for label in labels}) == len(labels):
                return labels
    varying = [level for level in reversed(levels) if len(set(level)) > 1] or levels[:1]
    return unique_names(["-".join(filter(None, own)) or "camera" for own in zip(*varying, strict=True)])


def in_usual_order(names: Sequence[str]) -> list[str]:
    """Left before right and top before bottom; otherwise cam2 before cam10."""
    ordered = sorted(names, key=natural_order)
    for sides in _SIDES:
        if {sides.get(name.casefold()) for name in names} >= {0, 1}:
            return sorted(ordered, key=lambda name: sides.get(name.casefold(), len(sides)))
    return ordered


def _grouped(
    labels: Sequence[str], indices: Sequence[int] | None = None, fewest: int = FEWEST_PHOTOS
) -> Groups:
    groups = defaultdict(list)
    for index, label in zip(indices or range(len(labels)), labels, strict=True):
        groups[label].append(index)
    return {label: own for label, own in groups.items() if len(own) >= fewest}


def _without_common_folders(paths: Sequence[PurePath]) -> list[PurePath]:
    levels = zip(*(path.parent.parts for path in paths), strict=False)
    common = len(list(takewhile(lambda folders: len(set(folders)) == 1, levels)))
    return [PurePath(*path.parts[common:]) for path in paths]


def _differing_words(patterns: Sequence[str]) -> list[str]:
    """For img_ir_# and img_rgb_# they are ir and rgb."""
    words = [WORD.findall(pattern) for pattern in patterns]
    common = set(words[0]).intersection(*words)
    own = ["_".join([word for word in each if word not in common] or each) or "camera" for each in words]
    return unique_names(own)


def _by_number(stems: Sequence[str], indices: list[int]) -> Iterator[Groups]:
    """Names of one pattern, in which a number takes few values while another counts the instants."""
    numbers = [_NUMBER.findall(stems[index]) for index in indices]
    columns = list(zip(*numbers, strict=True))
    for column in sorted(columns, key=lambda values: len(set(values))):
        groups = _grouped([f"cam{value}" for value in column], indices)
        if len(groups) < 2 or len(groups) < len(set(column)):
            continue
        by_camera = _grouped(column).values()
        for counter in columns:
            counts = [{counter[index] for index in own} for own in by_camera]
            is_counter = sum(map(len, counts)) == len(indices)
            if is_counter and len(set.intersection(*counts)) >= _MIN_SHARED * min(map(len, counts)):
                yield groups


def _parts(path: str) -> list[str]:
    """Without the file's suffix and wildcards. A name that is not valid Unicode could not be saved."""
    whole = PurePath(os.path.abspath(path))  # noqa: PTH100 - resolve() would follow links to other names
    last = whole.name if os.path.isdir(path) else whole.stem  # noqa: PTH112 - never raises
    if re.search(r"[*?]", last) and not WORD.search(last):
        last = ""  # The digits of a glob choose among the photos, and say nothing of the camera.
    parts = [re.sub(r"\[.*?\]|[*?\\]", "", part).strip(_PADDING) for part in (*whole.parent.parts[1:], last)]
    return [part.encode(errors="replace").decode() for part in parts if part]
