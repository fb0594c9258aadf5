"""Undistort the points in a CSV table. Every column is kept, and two are added."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...detection.errors import NoHeader
from ...detection.inputs.corner_files.spreadsheet import stated_size
from ...detection.inputs.table_rows import SplitRows
from ...detection.inputs.tables import Table, parse_table
from ...detection.inputs.text import read_text_with_warning
from ...detection.support.limits import MAX_CORNERS, check_count
from ..errors import FileError
from ..files import write_file
from .resampling import Undistorter

# A corner file has both, and there X and Y lie on the board.
_COLUMNS = (("u", "v"), ("x", "y"))
_NUMBER = r"[+-]?[\d.]++(?:,\d++)?(?:[eE][+-]?\d++)?"
# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
_COMMENT = re.compile(r"[ \t]*#(?!N/A|[A-Z/0]+[!?]).*")
# Two numbers a line need no header.
_BARE_PAIR = re.compile(
    rf"(?m)\A(?:(?:{_COMMENT.pattern}|[ \t]*)\n)*+ *+{_NUMBER}[,;\t ]++{_NUMBER}[,;\t ]*$"
)
_FORMULA = re.compile(r"[=@]|[+-](?![\d.,]*(?:[eE][+-]?\d+)?$)")


def undistort_table(undistorter: Undistorter, source: Path, target: Path) -> Iterator[str]:
    """Write `target`, and yield what the user should know."""
    content, warning = read_text_with_warning(source)
    table, columns = _parse(source, content)
    size = stated_size(source, table.notes)
    size_warning = undistorter.check_size(source, size) if size else None
    added = [f"{column}_{'rectified' if undistorter.is_rectifying else 'undistorted'}" for column in columns]
    if any(map(table.has, added)):
        raise FileError(f"{source}: already has a column {' or '.join(added)}. Delete or rename it.")
    pixels = table.numbers(*columns)
    ideal = undistorter.points(pixels)
    text, (across, down) = io.StringIO(), map(table.index, columns)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*map(_as_text, table.header), *added])
    rows = zip(*map(table.rows.column, range(len(table.header))), strict=True)
    for row, (u, v), point in zip(rows, pixels.tolist(), ideal.tolist(), strict=True):
        cells: list[str | float] = [*map(_as_text, row), *point]
        cells[across], cells[down] = u, v
        writer.writerow(cells)
    # Excel takes text for UTF-8 only if it is marked.
    write_file(target, ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue())
    yield from filter(None, (warning, size_warning))
    if lost := int(np.isnan(ideal[:, 0]).sum()):
        yield f"{source}: {lost} of {len(ideal)} points have no place in a flat image, and got nan."


def _parse(source: Path, text: str) -> tuple[Table, tuple[str, str]]:
    if _BARE_PAIR.match(unquoted := text.replace('"', "")):
        return _bare_table(source, unquoted), _COLUMNS[0]
    for columns in _COLUMNS:
        with suppress(NoHeader):
            return parse_table(source, text, columns), columns
    raise FileError(f"{source}: no header line names the columns u and v, or x and y. Add one.")


def _bare_table(source: Path, text: str) -> Table:
    check_count(str(source), text.count("\n"), MAX_CORNERS, "rows")
    rows, lines, notes = [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        if _COMMENT.match(line):
            notes.append(line)
        elif cells := _split(line):
            if len(cells) != 2:
                raise FileError(
                    f"{source}, line {number}: {len(cells)} values for one point. Give two, as in 12.5,40"
                )
            rows.append(cells)
            lines.append(number)
    return Table(source, list(_COLUMNS[0]), SplitRows(rows), lines, notes)


def _split(line: str) -> list[str]:
    """A comma is a decimal mark if something else parts the two numbers."""
    parts = line.replace(";", " ").split()
    is_pair = len(parts) == 2 and all(part == part.strip(",") for part in parts)
    return parts if is_pair else " ".join(parts).replace(",", " ").split()


def _as_text(cell: str) -> str:
    """A spreadsheet would run these as formulas."""
    return f"'{cell}" if _FORMULA.match(cell) else cell
