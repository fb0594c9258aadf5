"""Corners gathered into a grid of nearly square cells over the image."""

from __future__ import annotations

import numpy as np

from ..distortion.arrays import Array


def cell_edges(image_size: tuple[int, int], along_longer_side: int) -> tuple[Array, Array]:
    """The edges in u and in v."""
    u, v = (
        np.linspace(0, side, max(1, round(along_longer_side * side / max(image_size))) + 1) - 0.5
        for side in image_size
    )
    return u, v


def cell_sums(pixels: Array, edges: tuple[Array, Array], weights: Array | None = None) -> Array:
    """(rows, columns): the number of corners in each cell, or the sum of their weights."""
    return np.histogram2d(pixels[:, 0], pixels[:, 1], edges, weights=weights)[0].T
