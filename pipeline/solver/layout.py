"""Where each block's values stand in the solver's vectors. No other module counts positions."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator

import numpy as np

from .blocks.base import Block, Key, Scope
from .runs import Indices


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

    def only(self, keys: Container[Key]) -> Section:
        """Those of its blocks that are among these, closed up."""
        return Section((key, own.stop - own.start) for key, own in self._slices.items() if key in keys)

    def columns(self, keys: Iterable[Key]) -> Indices:
        """The positions of these blocks' values, in their order."""
        positions = np.arange(self.size)
        return np.concatenate([positions[:0], *(positions[self._slices[key]] for key in keys)])


class Layout:
    """The blocks that are fitted: those that instants share, and those that each has for itself."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        free = [block for block in blocks if not block.held]
        self.shared = Section.of(block for block in free if block.scope is not Scope.INSTANT)
        self.instant = Section.of(block for block in free if block.scope is Scope.INSTANT)
