"""The board's pose in every view: first estimates from rays, and small steps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...distortion.arrays import Array

_CROSS = np.cross(np.eye(3)[:, None], -np.eye(3)).reshape(3, 9)


@dataclass(frozen=True, eq=False)
class Poses:
    rotations: Array
    """(views, 3, 3), from the board's frame to the camera's."""
    translations: Array
    """(views, 3)."""

    def turn(self, board: Array) -> Array:
        """(3, views, n) board points, rotated but not yet translated."""
        turned = np.empty_like(board)
        np.matmul(self.rotations, board.swapaxes(0, 1), out=turned.swapaxes(0, 1))
        return turned

    def place(self, board: Array) -> Array:
        return self.turn(board) + self.translations.T[:, :, None]

    def moved(self, steps: Array) -> Poses:
        """After (views, 6) steps: a rotation vector in the camera's frame, then a translation."""
        return Poses(rotation_matrices(steps[:, :3]) @ self.rotations, self.translations + steps[:, 3:])

    def rows(self, chosen: NDArray[Any]) -> Poses:
        return Poses(self.rotations[chosen], self.translations[chosen])

    def where(self, chosen: NDArray[np.bool_], other: Poses) -> Poses:
        """These poses in the chosen views, and `other` in the rest."""
        return Poses(
            np.where(chosen[:, None, None], self.rotations, other.rotations),
            np.where(chosen[:, None], self.translations, other.translations),
        )


def rotation_matrices(vectors: Array) -> Array:
    """Rodrigues' formula. SciPy's Rotation would cost more than the rest of a small problem's step."""
    angle = np.sqrt((vectors * vectors).sum(axis=1))[:, None, None] + 1e-30
    cross = (vectors @ _CROSS).reshape(-1, 3, 3) / angle
    return np.asarray(np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * (cross @ cross))


def poses_from_rays(board: Array, rays: Array, weights: Array) -> Poses:
    """Linear estimate from (3, views, n) unit rays, through each view's homography.

    Each view is first turned to face its own board, which keeps the system well conditioned
    for a telephoto lens and valid for a board beside or behind a fisheye.
    """
    seen = np.isfinite(rays[2])
    rays, weights = np.where(seen, rays, 0.0).swapaxes(0, 1), weights * seen + 1e-12
    weights = weights / weights.sum(axis=1, keepdims=True)
    middle = (rays @ weights[:, :, None])[:, :, 0]
    sideways = np.hypot(middle[:, 0], middle[:, 1]) + 1e-30
    tilt = np.arctan2(sideways, middle[:, 2]) / sideways
    facing = rotation_matrices(middle[:, [1, 0, 2]] * [1, -1, 0] * tilt[:, None])
    x, y, z = (facing @ rays).swapaxes(0, 1)
    centre = (board[:2] * weights).sum(axis=2)
    plane = board[:2] - centre[:, :, None]

    # Unknowns: the homography row by row, its last entry being 1. The ninth column is the right-hand side.
    rows = np.zeros((2, 9, *z.shape))
    rows[0, :2] = rows[1, 3:5] = plane * z
    rows[0, 2] = rows[1, 5] = z
    rows[0, 6:8], rows[1, 6:8], rows[0, 8], rows[1, 8] = -x * plane, -y * plane, x, y
    normal = gram(rows * np.sqrt(weights))
    system = normal[:, :8, :8] * (1 + 1e-12 * np.eye(8)) + 1e-30 * np.eye(8)
    entries = np.linalg.solve(system, normal[:, :8, 8:])[:, :, 0]
    homographies = facing.swapaxes(1, 2) @ np.column_stack([entries, np.ones(len(entries))]).reshape(-1, 3, 3)

    left, sizes, right = np.linalg.svd(homographies[:, :, :2], full_matrices=False)
    axes = left @ right
    rotations = np.dstack([axes, np.cross(axes[:, :, 0], axes[:, :, 1])])
    positions = homographies[:, :, 2] / (sizes.mean(axis=1, keepdims=True) + 1e-30)
    return Poses(rotations, positions - (axes @ centre.T[:, :, None])[:, :, 0])


def gram(rows: Array) -> Array:
    """(2, q, views, n) columns of a Jacobian to each view's (q, q) normal matrix."""
    by_view = rows.transpose(0, 2, 1, 3)
    both = by_view @ by_view.swapaxes(2, 3)
    return np.asarray(both[0] + both[1])
