"""Where each block's values stand in the solver's vectors. No other module counts positions."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise, product, starmap
from types import EllipsisType

import numpy as np

from ...distortion.arrays import Array
from .blocks.base import Block, Key, Scope
from .runs import Indices


@dataclass(frozen=True)
class Places:
    """Where columns that lie side by side stand in a longer vector.

    They are kept as pairs of slices, since copying by index arrays takes ten times as long.
    """

    spans: tuple[tuple[slice, slice], ...]
    """Each run of columns, and its place."""

    @property
    def size(self) -> int:
        return self.spans[-1][0].stop if self.spans else 0

    def taken(self, vectors: Array) -> Array:
        """These columns of (..., vector) values."""
        return np.concatenate([vectors[..., :0], *(vectors[..., place] for _, place in self.spans)], axis=-1)

    def block(self, columns: Places, matrices: Array) -> Array:
        """These rows and those columns of a matrix, or of a stack. It is a view if both are one run."""
        if len(self.spans) == len(columns.spans) == 1:
            return matrices[..., self.spans[0][1], columns.spans[0][1]]
        block = np.empty((*matrices.shape[:-2], self.size, columns.size))
        for (rows, down), (run, across) in product(self.spans, columns.spans):
            block[..., rows, run] = matrices[..., down, across]
        return block

    def add(self, vectors: Array, values: Array, which: Indices | slice | EllipsisType = ...) -> None:
        """Adds values to these columns of one vector, or of `which` of a stack."""
        for run, place in self.spans:
            vectors[which, place] += values[..., run]

    def add_block(
        self, columns: Places, matrices: Array, values: Array, which: Indices | slice | EllipsisType = ...
    ) -> None:
        """Adds values to these rows and those columns of one matrix, or of `which` of a stack."""
        for (rows, down), (run, across) in product(self.spans, columns.spans):
            matrices[which, down, across] += values[..., rows, run]


class Section:
    """Blocks laid end to end in one vector."""

    def __init__(self, sizes: Iterable[tuple[Key, int]]) -> None:
        self._slices: dict[Key, slice] = {}
        self.size = 0
        for key, size in sizes:
            self._slices[key] = slice(self.size, self.size + size)
            self.size += size

    @classmethod
    def of(cls, blocks: Iterable[Block]) -> Section:
        return cls((block.key, block.size) for block in blocks)

    def __getitem__(self, key: Key) -> slice:
        return self._slices[key]

    def __contains__(self, key: Key) -> bool:
        return key in self._slices

    def __iter__(self) -> Iterator[Key]:
        return iter(self._slices)

    def size_of(self, key: Key) -> int:
        return int(self._slices[key].stop - self._slices[key].start)

    def only(self, keys: Container[Key]) -> Section:
        """Those of its blocks that are among these, closed up."""
        return Section((key, self.size_of(key)) for key in self if key in keys)

    def columns(self, keys: Iterable[Key]) -> Indices:
        """The positions of these blocks' values, in their order."""
        positions = np.arange(self.size)
        return np.concatenate([positions[:0], *(positions[self._slices[key]] for key in keys)])

    def places(self, keys: Iterable[Key]) -> Places:
        """Of these blocks' values, side by side in their order."""
        joined: list[slice] = []
        for own in map(self._slices.__getitem__, keys):
            start = joined.pop().start if joined and joined[-1].stop == own.start else own.start
            joined.append(slice(start, own.stop))
        edges = accumulate((place.stop - place.start for place in joined), initial=0)
        return Places(tuple(zip(starmap(slice, pairwise(edges)), joined, strict=True)))


class Layout:
    """The blocks that are fitted: those that instants share, and those that each has for itself."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        free = [block for block in blocks if not block.held]
        self.shared = Section.of(block for block in free if block.scope is not Scope.INSTANT)
        self.instant = Section.of(block for block in free if block.scope is Scope.INSTANT)
