"""Our own corner file: an optional size line, then view,X,Y,Z,u,v."""

from __future__ import annotations

import csv
import io
import re
from pathlib import Path

import numpy as np

from ...errors import DetectionError
from ...observations import Observations, View
from ...support.limits import MAX_VIEWS, check_count
from ..tables import parse_table

COLUMNS = ("view", "X", "Y", "u", "v")
"""Those that a file must have."""
# A mark on the name survives sorting in a spreadsheet, and programs that expect six columns.
_UNANCHORED = " [unanchored]"
# A spreadsheet would run these as formulas, and we would trim them or take them for comments.
_NEEDS_APOSTROPHE = re.compile(r"'*[=+\-@#\s]")
_SIZE_LINE = re.compile(r"image[ _-]?size", re.IGNORECASE)
_SIZE = re.compile(r"\W*(\d{1,9})(?:\W*x\W*|[\s,;×*]+)(\d{1,9})(?![\d.])", re.IGNORECASE)


def corners_csv(observations: Observations) -> str:
    """The text of a corner file that holds every corner at full precision."""
    text = io.StringIO()
    text.write("# image_size: {}x{}\nview,X,Y,Z,u,v\n".format(*observations.image_size))
    writer = csv.writer(text, lineterminator="\n")
    for view in observations.views:
        label = "'" + view.name if _NEEDS_APOSTROPHE.match(view.name) else view.name
        label += "" if view.anchored else _UNANCHORED
        writer.writerows([label, *row] for row in np.hstack([view.board_points, view.pixels]).tolist())
    return text.getvalue()


def parse_csv(path: Path, text: str) -> tuple[list[View], tuple[int, int] | None]:
    """The file's views, and its image size if it states one."""
    table = parse_table(path, text, COLUMNS)
    if table.has("Z"):
        values = table.numbers("X", "Y", "Z", "u", "v")
    else:
        values = np.insert(table.numbers("X", "Y", "u", "v"), 2, 0.0, axis=1)
    labels = table.texts("view")
    if not all(labels):
        raise DetectionError(
            f"{path}, line {table.lines[labels.index('')]}: the view has no name. Fill it in."
        )
    view_numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    check_count(str(path), len(view_numbers), MAX_VIEWS, "views")
    view_of_row = np.array([view_numbers[label] for label in labels])

    rows = np.argsort(view_of_row, kind="stable")
    firsts = _first_with_same_key(np.column_stack([view_of_row, values[:, :3]]))
    contradicts_first = (values != values[firsts]).any(axis=1)
    if contradicts_first.any():
        row = rows[contradicts_first[rows]][0]
        raise DetectionError(
            f"{path}, line {table.lines[row]}: view {labels[row]!r} already has this board point on line "
            f"{table.lines[firsts[row]]}. Give each photo its own name, or delete one of the rows."
        )
    kept = rows[firsts[rows] == rows]
    starts = np.flatnonzero(np.diff(view_of_row[kept])) + 1
    return list(map(_view, view_numbers, np.split(values[kept], starts))), stated_size(path, table.notes)


def _first_with_same_key(keys: np.ndarray) -> np.ndarray:
    """For each row of `keys`, the index of the first row that equals it, which may be itself."""
    order = np.lexsort(keys.T[::-1])
    starts_run = np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1))
    run = np.cumsum(starts_run) - 1
    firsts = np.empty_like(order)
    firsts[order] = order[starts_run][run]
    return firsts


def _view(label: str, values: np.ndarray) -> View:
    name = label.removesuffix(_UNANCHORED)
    anchored = name == label
    if name.startswith("'") and _NEEDS_APOSTROPHE.match(name):
        name = name[1:]
    return View(name, values[:, :3].copy(), values[:, 3:].copy(), anchored=anchored, ambiguous=not anchored)


def stated_size(path: Path, notes: list[str]) -> tuple[int, int] | None:
    sizes = set()
    for note in notes:
        if label := _SIZE_LINE.search(note):
            size = _SIZE.match(note[label.end() :][:100])
            if size is None:
                raise DetectionError(f"{path}: cannot read {note[:60]!r}. Write it as # image_size: 640x480")
            sizes.add((int(size[1]), int(size[2])))
    if len(sizes) > 1:
        raise DetectionError(f"{path}: states several image sizes. Keep one camera's corners in each file.")
    return sizes.pop() if sizes else None
