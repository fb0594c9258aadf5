"""The rows of a table, column by column. Lines that a program wrote need not be cut into cells first."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class SplitRows:
    cells: list[list[str]]

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.cells]

    def floats(self, indices: Sequence[int]) -> NDArray[np.float64]:
        """ValueError unless all are spelled as programs do. They may be infinite or NaN."""
        columns = [self.column(index) for index in indices]
        if any("_" in "".join(column) for column in columns):
            raise ValueError("float() would take 1_0 for 10")
        return np.column_stack([list(map(float, column)) for column in columns])


@dataclass(frozen=True)
class PlainLines:
    """Each is one row, with the same number of cells and no quotes."""

    lines: list[str]
    delimiter: str

    def column(self, index: int) -> list[str]:
        return [line.split(self.delimiter, index + 1)[index].strip() for line in self.lines]

    def floats(self, indices: Sequence[int]) -> NDArray[np.float64]:
        return np.loadtxt(self.lines, comments=None, delimiter=self.delimiter, usecols=indices, ndmin=2)


def plain_lines(body: str, delimiter: str, header: list[str]) -> PlainLines | None:
    """None if any line needs a CSV reader, or might be blank, a comment or a repeat of the header."""
    if delimiter == " " or '"' in body or "\r" in body:
        return None
    lines = body.rstrip("\n").split("\n")
    delimiter_counts = {line.count(delimiter) for line in lines}
    if delimiter_counts != {len(header) - 1} or max(map(len, lines)) > csv.field_size_limit():
        return None
    # Blank rows and comments have nothing in the last column.
    last_cells = [line.rpartition(delimiter)[2].strip() for line in lines]
    return PlainLines(lines, delimiter) if all(last_cells) and header[-1] not in last_cells else None
