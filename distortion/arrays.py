"""Array types, and the walk over many points that keeps temporaries in the processor's cache."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import ModelError

Array = NDArray[np.floating[Any]]
Pair = tuple[Array, Array]

BLOCK = 16384
"""Points handled at a time: a dozen arrays of them fit in the processor's cache."""
ROUNDING = 1e-9
"""The share by which a point on the rim of the valid region may miss it after a round trip."""
DIFFERENCE_STEP = 1e-6
"""For central differences: near the cube root of the machine's precision, where their error is least."""


def as_points(points: ArrayLike, coordinates: int) -> Array:
    try:
        table = np.asarray(points, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ModelError(
            f"Points must be an array of numbers with shape (..., {coordinates}): {error}"
        ) from None
    if table.shape[-1:] != (coordinates,):
        raise ModelError(f"Points must have shape (..., {coordinates}), not {table.shape}.")
    return table


def map_points(step: Callable[..., Sequence[Array]], points: ArrayLike, inputs: int, outputs: int) -> Array:
    """Turn (..., inputs) into (..., outputs) by `step`, which takes and returns one array per coordinate."""
    table = as_points(points, inputs)
    rows = table.reshape(-1, inputs)
    result = np.empty((len(rows), outputs))
    with np.errstate(all="ignore"):
        for start in range(0, len(rows), BLOCK):
            block = slice(start, start + BLOCK)
            for axis, column in enumerate(step(*np.ascontiguousarray(rows[block].T))):
                result[block, axis] = column
    return result.reshape(*table.shape[:-1], outputs)


def keep_where(valid: NDArray[np.bool_], x: Array, y: Array) -> Pair:
    """NaN in both coordinates wherever `valid` is false."""
    if valid.all():
        return x, y
    return np.where(valid, x, np.nan), np.where(valid, y, np.nan)


def chain(outer: Array, inner: Array) -> Array:
    """The chain rule: (i, j, ...) slopes times (j, k, ...) slopes, point by point."""
    return np.asarray(np.einsum("ij...,jk...->ik...", outer, inner))


def central_differences(evaluate: Callable[[Array], Array], at: Array) -> Array:
    """Slopes of `evaluate` against each entry of `at`, stacked along a new first axis."""
    steps = DIFFERENCE_STEP * np.maximum(1.0, np.abs(at))
    slopes = [
        (evaluate(at + nudge) - evaluate(at - nudge)) / (2 * step)
        for step, nudge in zip(steps, np.diag(steps), strict=True)
    ]
    return np.array(slopes)
