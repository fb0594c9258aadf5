"""CSV tables as spreadsheets save them and people type them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import DetectionError, NoHeader
from ..support.limits import check_count, check_lines
from .numerals import decimal_marks, parse_number
from .table_rows import PlainLines, SplitRows, plain_lines

_DELIMITERS = ",;\t| "
# Far more than a corner file has. They bound the search for a header in a file that is something else.
_MAX_TITLE_LINES = 100
_MAX_COLUMNS = 200
_MAX_NAME_LENGTH = 100
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")
_UNIT_NAME = re.compile(r"[(\[]?(-|px|pixels?|mm|cm|m|in)[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Cells as text. Columns are looked up whatever their case, padding or unit, as in " U (px)"."""

    path: Path
    header: list[str]
    rows: SplitRows | PlainLines
    """Each as long as the header. Blank rows, comments, a row of units and repeats of the header are gone."""
    lines: Sequence[int]
    """The line of the file on which each row starts."""
    notes: list[str]
    """Lines above the header, and comment lines below it."""

    def has(self, column: str) -> bool:
        return _key(column) in map(_key, self.header)

    def index(self, column: str) -> int:
        keys = [_key(name) for name in self.header]
        if keys.count(_key(column)) != 1:
            raise DetectionError(f"{self.path}: needs exactly one column named {column}. Rename the others.")
        return keys.index(_key(column))

    def texts(self, column: str) -> list[str]:
        return self.rows.column(self.index(column))

    def numbers(self, *columns: str) -> NDArray[np.float64]:
        """(rows, columns) finite values. A bad one is reported with its line."""
        indices = [self.index(column) for column in columns]
        with suppress(ValueError):
            if np.isfinite(plain := self.rows.floats(indices)).all():
                return plain
        cells = [self.rows.column(index) for index in indices]
        marks = decimal_marks(cell for texts in cells for cell in texts)
        values = np.empty((len(self.lines), len(columns)))
        for row, line in enumerate(self.lines):
            for index, texts in enumerate(cells):
                try:
                    values[row, index] = parse_number(texts[row], marks)
                except ValueError as problem:
                    raise DetectionError(
                        f"{self.path}, line {line}: {texts[row][:40]!r} in column {columns[index]} "
                        f"{problem}. Write it like 1234.5, or delete the row."
                    ) from None
        return values


def parse_table(path: Path, text: str, columns: Sequence[str]) -> Table:
    """The table whose header is the first line that names all of `columns`. `path` is for messages."""
    check_lines(path, text, "rows")
    stream = io.StringIO(text)
    notes, delimiter, header = _find_header(path, stream, columns)
    width, first_line = len(header), len(notes) + 2
    plain = plain_lines(text[stream.tell() :], delimiter, header)
    if plain and not _is_units_row([cell.strip() for cell in plain.lines[0].split(delimiter)]):
        return Table(path, header, plain, range(first_line, first_line + len(plain.lines)), notes)
    rows: list[list[str]] = []
    lines = []
    for line, cells in _records(path, stream, delimiter, first_line):
        row = cells[:width] + [""] * (width - len(cells))
        is_comment = row[0].startswith(("#", "```")) and not row[-1]
        if is_comment or (not rows and _is_units_row(cells)):
            notes.append(" ".join(cells))
        elif any(cells[width:]):
            raise DetectionError(
                f"{path}, line {line}: {len(cells)} values under {width} column names. "
                f"Put quotes around values that contain {delimiter!r}."
            )
        elif row != header:
            rows.append(row)
            lines.append(line)
    if not rows:
        raise DetectionError(f"{path}: there are no rows under the header. Check that it was saved in full.")
    return Table(path, header, SplitRows(rows), lines, notes)


def has_header(path: Path, text: str, columns: Sequence[str]) -> bool:
    try:
        _find_header(path, io.StringIO(text), columns)
    except (DetectionError, csv.Error):
        return False
    return True


def _key(name: str) -> str:
    return _UNIT.sub("", name[:_MAX_NAME_LENGTH].strip("#\u200b \t")).casefold()


def _is_units_row(cells: list[str]) -> bool:
    return any(_UNIT_NAME.fullmatch(cell) for cell in cells) and not re.search(r"\d", "".join(cells))


def _find_header(path: Path, stream: io.StringIO, columns: Sequence[str]) -> tuple[list[str], str, list[str]]:
    """The lines above the header, the delimiter and the column names."""
    above: list[str] = []
    wanted = set(map(_key, columns))
    for line in islice(stream, _MAX_TITLE_LINES):
        may_be_header = len(line) <= _MAX_NAME_LENGTH * _MAX_COLUMNS
        for delimiter in _DELIMITERS if may_be_header else "":
            cells = next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])
            names = [cell.strip() for cell in cells]
            while names and not names[-1]:
                names.pop()
            if wanted <= set(map(_key, names)):
                check_count(str(path), len(names), _MAX_COLUMNS, "columns")
                return above, delimiter, names[1:] if names[0] == "#" and delimiter == " " else names
        above.append(line.strip())
    raise NoHeader(f"{path}: no header line names the columns {', '.join(columns)}. Add one.")


def _records(
    path: Path, stream: io.StringIO, delimiter: str, first_line: int
) -> Iterator[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that is not blank."""
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise DetectionError(f"{path}, line {line}: {error}. Look for a quote that is not closed.") from error
