"""Arithmetic on arrays whose last axis holds the corners of one view after another, without padding."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...distortion.arrays import Array

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Runs:
    counts: Indices
    """The number of corners in each view; none is 0."""

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def owners(self) -> Indices:
        """Each corner's view."""
        return self.repeat(np.arange(len(self.counts)))

    @cached_property
    def slices(self) -> list[slice]:
        edges = [0, *np.cumsum(self.counts).tolist()]
        return [slice(start, end) for start, end in pairwise(edges)]

    def repeat(self, by_view: NDArray[Any]) -> NDArray[Any]:
        """(..., views) to (..., corners)."""
        return by_view.repeat(self.counts, axis=-1)

    def sums(self, values: NDArray[Any]) -> NDArray[Any]:
        """(..., corners) to (..., views). A mask is counted."""
        dtype = np.intp if values.dtype == bool else None
        return np.asarray(np.add.reduceat(values, self.starts, axis=-1, dtype=dtype))

    def medians(self, values: Array, counted: Mask | None = None) -> Array:
        """Each view's (upper) median of the counted values, among which NaN counts as inf."""
        counted = np.ones(len(values), bool) if counted is None else counted
        values = np.where(counted & np.isfinite(values), values, np.inf)
        ordered = values[np.lexsort((values, self.owners))]
        return np.asarray(ordered[self.starts + self.sums(counted) // 2])

    def corners_of(self, views: Indices) -> Indices:
        """The indices of these views' corners, in the views' order."""
        chosen = Runs(self.counts[views])
        return np.asarray(np.arange(chosen.counts.sum()) + chosen.repeat(self.starts[views] - chosen.starts))

    def grams(self, columns: Array) -> Array:
        """Each view's JᵀJ, (views, q, q), from the (2, q, corners) columns of a Jacobian."""
        size = columns.shape[1]
        grams = np.empty((len(self.counts), size, size))
        for views, corners, count in self._batches:
            for_u, for_v = columns[:, :, corners].reshape(2, size, -1, count).swapaxes(1, 2)
            np.matmul(for_u, for_u.swapaxes(1, 2), out=grams[views])
            grams[views] += for_v @ for_v.swapaxes(1, 2)
        return grams

    @cached_property
    def _batches(self) -> list[tuple[slice, slice, int]]:
        """Neighbouring views of one length, which one matrix product serves: views, corners, length."""
        edges = [0, *(np.flatnonzero(np.diff(self.counts)) + 1).tolist(), len(self.counts)]
        starts, counts = self.starts.tolist(), self.counts.tolist()
        return [
            (slice(first, end), slice(starts[first], starts[end - 1] + counts[first]), counts[first])
            for first, end in pairwise(edges)
        ]
