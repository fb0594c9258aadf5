"""One camera's residuals and their slopes, by the chain rule from the pixels back to the board."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from ...distortion.arrays import Array
from .blocks.base import Block, Scope, Sight, Slopes, SparseSlopes, Stage
from .corners import Corners
from .layout import Layout, Section
from .runs import Indices
from .state import State

_IDENTITY = np.eye(2)
Kind = TypeVar("Kind")


class Imaged(NamedTuple):
    pixels: Array
    """(2, n)."""
    slopes: dict[str, Slopes]
    """Against each block that is not held, by name."""
    by_input: Array | None


def differentiate(blocks: Sequence[Block], points: Array, sight: Sight, *, to_input: bool = False) -> Imaged:
    """Take points through the blocks, and slopes back through them."""
    steps = []
    for block in blocks:
        steps.append(block.trace(points, sight))
        points = steps[-1].points
    slopes: dict[str, Slopes] = {}
    by_output: Array = _IDENTITY
    for block, step in zip(reversed(blocks), reversed(steps), strict=True):
        if block.reads_others or not block.held:
            for name, found in step.by_values(by_output).items():
                if not sight.blocks[name].held:
                    slopes[name] = np.add(slopes[name], found) if name in slopes else found
        if to_input or step is not steps[0]:
            by_output = step.by_input(by_output)
    return Imaged(points, slopes, by_output if to_input else None)


def lens_blocks(state: State) -> list[Block]:
    """Those that take a ray from afar to its pixel."""
    return [b for b in state.chain().values() if b.stage >= Stage.DISTORTION and b.scope is Scope.CAMERA]


def image_rays(state: State, corners: Corners, rays: Array) -> tuple[Array, Array, Array]:
    """Pixels of (3, n) rays, with their slopes: (2, shared values, n), and (2, 3, n) against the rays."""
    sight, shared = next(state.sights(corners)), state.layout.shared
    # On strided rows, the last digit of NumPy 1's arctan2 depends on where they lie in memory.
    rays = np.ascontiguousarray(rays)
    pixels, slopes, by_ray = differentiate(lens_blocks(state), rays, sight, to_input=True)
    # Laid out so that `as_matrix` need not copy it.
    rows = np.zeros((2, rays.shape[1], shared.size))
    for name, found in slopes.items():
        block = sight.blocks[name]
        if isinstance(found, SparseSlopes):
            rows[:, :, shared[block.key]] = (
                _sparse_rows(found, block.size).toarray().reshape(2, -1, block.size)
            )
        else:
            rows[:, :, shared[block.key]] = found.swapaxes(1, 2)
    assert by_ray is not None
    return pixels, rows.swapaxes(1, 2), by_ray


def by_board_points(corners: Corners, state: State) -> Array:
    """(2, 3, corners): the slopes against a move of each corner on the board."""
    slopes = []
    for sight in state.sights(corners):
        later = [block for block in sight.blocks.values() if block.stage > Stage.BOARD]
        on_board = state.points(sight.corners, before=Stage.BOARD_POSE)
        by_point = differentiate(later, on_board, sight, to_input=True).by_input
        assert by_point is not None
        slopes.append(by_point)
    return np.asarray(np.nan_to_num(np.concatenate(slopes, axis=2)))


def as_matrix(slopes: Array) -> Array:
    """(2, columns, n) slopes as a matrix with a row for each u, then for each v."""
    return slopes.swapaxes(1, 2).reshape(-1, slopes.shape[1])


class Jacobian:
    """Weighted rows for one camera's corners. Blocks that every corner feels are held densely.

    `dense` is (2, columns, corners): the instant's columns (`own`), the shared ones (`common`), then
    the residual. `sparse` has a row for each u, then for each v. A `lean` Jacobian keeps only the products
    that a step needs, and works its rows out anew for anything else.
    """

    def __init__(self, sight: Sight, layout: Layout, lean: bool = False) -> None:
        self.corners = corners = sight.corners
        self._sight, self._layout = sight, layout
        pixels, slopes, _ = differentiate(list(sight.blocks.values()), corners.board, sight)
        own = _among(layout.instant, sight, slopes, np.ndarray)
        common = _among(layout.shared, sight, slopes, np.ndarray)
        few = _among(layout.shared, sight, slopes, SparseSlopes)

        # Where the three groups of columns stand in the rig's vectors.
        self.own_places = layout.instant.places(block.key for block in own)
        self.common_places = layout.shared.places(block.key for block in common)
        self.sparse_places = layout.shared.places(block.key for block in few)
        self.own, self.common = slice(self.own_places.size), slice(self.own_places.size, -1)

        dense = np.concatenate([*own.values(), *common.values(), (pixels - corners.pixels)[:, None]], axis=1)
        if (corners.precisions != 1).any():
            dense *= np.sqrt(corners.precisions)
            # An outlier need have no image.
            dense[:, :, np.flatnonzero(~corners.kept)] = 0
        self._dense: Array | None = dense
        self._kept_rows: Array | None = None
        self.grams = corners.runs.grams(dense)
        self.sparse = _joined(few, corners.precisions) if few else None
        if lean:
            if few:
                _ = self.own_by_sparse, self._all_sparse_products
            self._dense = self._kept_rows = None

    @property
    def dense(self) -> Array:
        return Jacobian(self._sight, self._layout).dense if self._dense is None else self._dense

    @cached_property
    def own_by_sparse(self) -> Array:
        """(views, own columns, sparse columns): each view's products of the two."""
        assert self.sparse is not None
        matrix, views = self.sparse, len(self.corners)
        rows, width = matrix.shape
        # With a copy of the sparse columns for each view, one product keeps the views apart.
        entry_views = np.tile(self.corners.runs.owners, 2).repeat(matrix.nnz // rows)
        apart = sparse.csr_array(
            (matrix.data, matrix.indices + entry_views * width, matrix.indptr), shape=(rows, views * width)
        )
        return np.asarray(apart.T @ self._rows[:, self.own]).reshape(views, width, -1).swapaxes(1, 2)

    def sparse_products(self, views: Indices | None) -> tuple[Array, Array]:
        """Over these views or all, the sparse columns' products with themselves and with the dense ones."""
        if views is None:
            return self._all_sparse_products
        assert self.sparse is not None
        chosen = self.corners.runs.corners_of(views)
        u_and_v = np.concatenate([chosen, chosen + len(self.corners.weights)])
        return _products(self.sparse[u_and_v], self._rows[u_and_v])

    def residuals_after(self, shared: Array, own: Array) -> Array:
        """(2, corners) weighted residuals, to first order, after a step for each instant of both kinds."""
        corners = self.corners
        steps = np.hstack(
            [self.own_places.taken(own), self.common_places.taken(shared), np.ones((len(own), 1))]
        )
        residuals = np.einsum("aqn,qn->an", self.dense, corners.at_corners(steps))
        if self.sparse is not None:
            shape = 2, len(corners.weights), -1
            instants = corners.runs.repeat(corners.instants)[:, None]
            felt = self.sparse_places.taken(shared)[instants, self.sparse.indices.reshape(shape)]
            residuals += (self.sparse.data.reshape(shape) * felt).sum(axis=2)
        return np.asarray(residuals)

    @cached_property
    def _all_sparse_products(self) -> tuple[Array, Array]:
        return _products(self.sparse, self._rows)

    @property
    def _rows(self) -> Array:
        if self._dense is None:
            return as_matrix(self.dense)
        if self._kept_rows is None:
            self._kept_rows = as_matrix(self._dense)
        return self._kept_rows


def _products(matrix: sparse.csr_array, rows: Array) -> tuple[Array, Array]:
    # The product is symmetric, and comes in Fortran's order.
    return (matrix.T @ matrix).toarray().T, np.asarray(matrix.T @ rows)


def _among(section: Section, sight: Sight, slopes: dict[str, Slopes], kind: type[Kind]) -> dict[Block, Kind]:
    """The slopes of one kind against a section's blocks, in its order."""
    blocks = {block.key: block for block in sight.blocks.values()}
    found = ((blocks[key], slopes.get(blocks[key].name)) for key in section if key in blocks)
    return {block: own for block, own in found if isinstance(own, kind)}


def _joined(parts: dict[Block, SparseSlopes], weights: Array) -> sparse.csr_array:
    section = Section.of(parts)
    slopes = np.concatenate([found.slopes for found in parts.values()], axis=2) * np.sqrt(weights)[:, None]
    which = np.concatenate([found.which + section[block.key].start for block, found in parts.items()], axis=2)
    slopes[~np.isfinite(slopes)] = 0
    return _sparse_rows(SparseSlopes(slopes, which), section.size)


def _sparse_rows(found: SparseSlopes, width: int) -> sparse.csr_array:
    starts = np.arange(0, found.slopes.size + 1, found.slopes.shape[-1])
    return sparse.csr_array(
        (found.slopes.ravel(), found.which.ravel(), starts), shape=(len(starts) - 1, width)
    )
