"""Evaluate a mapping at every pixel of an image, at a cost that hardly depends on the mapping.

It is computed exactly on a coarse grid and interpolated by cubics in between. Wherever the grid's fourth
differences cannot vouch for that, as at a kink, a fold or the rim of the valid region, every pixel is
computed exactly.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .arrays import Array, Pair

Mapping = Callable[[Array, Array], Pair]
Table = NDArray[np.float32]

MASKED = -16.0
"""The position of a pixel that has no source: farther outside than any interpolation kernel reaches."""
EDGE_SLACK = 1e-3
"""A position this little outside the source is moved onto its edge."""

_CELL = 8
# Interpolation errs by 0.02 fourth differences on a smooth mapping, and by 0.2 at a kink.
_ROUGHEST = 1e-3
_BLOCK = 16384
# Lagrange weights of the four nodes around a cell, for each pixel in it.
_WEIGHTS = np.array(
    [
        [
            -t * (t - 1) * (t - 2) / 6,
            (t * t - 1) * (t - 2) / 2,
            -t * (t + 1) * (t - 2) / 2,
            t * (t * t - 1) / 6,
        ]
        for t in np.arange(_CELL) / _CELL
    ]
)


def tabulate(mapping: Mapping, size: tuple[int, int], source_size: tuple[int, int]) -> tuple[Table, Table]:
    """Two (height, width) tables of `mapping`, `MASKED` where it is NaN or outside `source_size`."""
    width, height = size
    tables = np.empty((height, width), np.float32), np.empty((height, width), np.float32)
    last = np.array(source_size) - 1.0
    with np.errstate(all="ignore"):
        nodes = _nodes(mapping, size)
        rough, near_edge = _rough_cells(nodes), _near_edge(nodes, last)
        across = np.empty((2, 4, rough.shape[1], _CELL))
        windows = sliding_window_view(nodes[:, 1:-1, 1:-1], 4, axis=2)
        band = np.empty((2, _CELL, rough.shape[1] * _CELL))
        for row in range(-3, len(rough)):
            # `across` is a ring of the last four rows of nodes, interpolated along x.
            np.matmul(np.ascontiguousarray(windows[:, row + 3]), _WEIGHTS.T, out=across[:, (row + 3) % 4])
            if row < 0:
                continue
            np.matmul(_WEIGHTS[:, (np.arange(4) - row) % 4], across.reshape(2, 4, -1), out=band)
            if rough[row].any():
                columns = np.flatnonzero(np.repeat(rough[row], _CELL))
                rows = row * _CELL + np.arange(_CELL)
                band[0][:, columns], band[1][:, columns] = mapping(*_grid(columns, rows))
            if near_edge[row]:
                _mask(band, last)
            for table, values in zip(tables, band, strict=True):
                table[row * _CELL : (row + 1) * _CELL] = values[: height - row * _CELL, :width]
    return tables


def _grid(columns: NDArray[np.intp], rows: NDArray[np.intp]) -> Pair:
    u, v = np.meshgrid(columns.astype(np.float64), rows.astype(np.float64))
    return u, v


def _nodes(mapping: Mapping, size: tuple[int, int]) -> Array:
    """(2, rows, columns) exact values at the cells' corners, with two more all around."""
    columns, rows = (_CELL * np.arange(-2, -(-side // _CELL) + 3) for side in size)
    nodes = np.empty((2, len(rows), len(columns)))
    step = max(1, _BLOCK // len(columns))
    for top in range(0, len(rows), step):
        nodes[0, top : top + step], nodes[1, top : top + step] = mapping(
            *_grid(columns, rows[top : top + step])
        )
    return nodes


def _rough_cells(nodes: Array) -> NDArray[np.bool_]:
    """The cells that have a rough corner, apart from those with no valid node anywhere near."""
    smooth = np.ones((nodes.shape[1] - 4, nodes.shape[2] - 4), bool)
    for values in nodes:
        smooth &= np.abs(np.diff(values[2:-2], 4, axis=1)) < _ROUGHEST
        smooth &= np.abs(np.diff(values[:, 2:-2], 4, axis=0)) < _ROUGHEST
    known = np.isfinite(nodes[0, 1:-1, 1:-1])
    return ~(_all_in_window(smooth, 2) & _all_in_window(known, 4)) & ~_all_in_window(~known, 4)


def _all_in_window(flags: NDArray[np.bool_], side: int) -> NDArray[np.bool_]:
    for _ in range(side - 1):
        flags = flags[1:] & flags[:-1]
        flags = flags[:, 1:] & flags[:, :-1]
    return flags


def _near_edge(nodes: Array, last: Array) -> NDArray[np.bool_]:
    """For each row of cells, whether a pixel of it may lie outside the source."""
    inside = ((nodes.min(axis=2) > 1) & (nodes.max(axis=2) < last[:, None] - 1)).all(axis=0)
    return np.asarray(~sliding_window_view(inside, 6).all(axis=1))


def _mask(band: Array, last: Array) -> None:
    inside = np.ones(band.shape[1:], bool)
    for values, end in zip(band, last, strict=True):
        inside &= (values >= -EDGE_SLACK) & (values <= end + EDGE_SLACK)
        np.clip(values, 0, end, out=values)
    np.copyto(band, MASKED, where=~inside)
