"""Rigid motions: the board's pose at each instant, and each camera's place in the rig.

A step is a rotation vector, applied after the present rotation, then a translation.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ....distortion.arrays import Array, chain
from ..runs import Indices, Mask
from .base import Block, Scope, Sight, Stage, Traced

POSE_SIZE = 6
_CROSS = np.cross(np.eye(3)[:, None], -np.eye(3)).reshape(3, 9)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Pose(Block):
    """`values` is the translation."""

    name: str = "pose"
    rotations: Array

    @property
    def size(self) -> int:
        return POSE_SIZE

    @classmethod
    def of(cls, matrices: Array, camera: int | None = None) -> Self:
        """From (..., 4, 4) homogeneous matrices."""
        return cls(rotations=matrices[..., :3, :3].copy(), values=matrices[..., :3, 3].copy(), camera=camera)

    @property
    def matrices(self) -> Array:
        return homogeneous(self.rotations, self.values)

    def moved(self, step: Array) -> Self:
        turn, shift = step[..., :3], step[..., 3:]
        return replace(self, rotations=rotation_matrices(turn) @ self.rotations, values=self.values + shift)

    def _trace(self, points: Array, rotations: Array, translations: Array) -> Traced:
        turned = np.einsum("ij...,j...->i...", rotations, points)

        def by_values(by_output: Array) -> dict[str, Array]:
            return {self.name: np.concatenate([by_rotation(turned, by_output), by_output], axis=1)}

        return Traced(turned + translations, lambda by_output: chain(by_output, rotations), by_values)


@dataclass(frozen=True, eq=False, kw_only=True)
class BoardPoses(_Pose):
    """reference_from_board: (instants, 3, 3) rotations and (instants, 3) translations."""

    scope = Scope.INSTANT
    stage = Stage.BOARD_POSE
    name: str = "board pose"

    def trace(self, points: Array, sight: Sight) -> Traced:
        at_corners = sight.corners.at_corners
        return self._trace(points, at_corners(self.rotations), at_corners(self.values))

    def of_instants(self, chosen: Mask | Indices) -> Self:
        return replace(self, rotations=self.rotations[chosen], values=self.values[chosen])


@dataclass(frozen=True, eq=False, kw_only=True)
class CameraPose(_Pose):
    """camera_from_reference. The reference camera has no such block."""

    scope = Scope.CAMERA
    stage = Stage.CAMERA_POSE
    name: str = "camera pose"

    def trace(self, points: Array, sight: Sight) -> Traced:
        return self._trace(points, self.rotations[:, :, None], self.values[:, None])


def homogeneous(rotations: Array, translations: Array) -> Array:
    """(..., 4, 4), from (..., 3, 3) and (..., 3)."""
    matrices = np.zeros((*translations.shape[:-1], 4, 4))
    matrices[..., :3, :3], matrices[..., :3, 3], matrices[..., 3, 3] = rotations, translations, 1
    return matrices


def inverted(matrices: Array) -> Array:
    """a_from_b, given (..., 4, 4) b_from_a."""
    back = matrices[..., :3, :3].swapaxes(-1, -2)
    return homogeneous(back, -(back @ matrices[..., :3, 3:])[..., 0])


def by_rotation(points: Array, by_point: Array) -> Array:
    """(2, 3, n) slopes against a small rotation ω of (3, n) points: g · (ω × p) = ω · (p × g)."""
    (x, y, z), (by_x, by_y, by_z) = points, by_point.swapaxes(0, 1)
    slopes = np.empty_like(by_point)
    np.subtract(y * by_z, z * by_y, out=slopes[:, 0])
    np.subtract(z * by_x, x * by_z, out=slopes[:, 1])
    np.subtract(x * by_y, y * by_x, out=slopes[:, 2])
    return slopes


def rotation_matrices(vectors: Array) -> Array:
    """Rodrigues' formula. SciPy's Rotation would cost more than the rest of a small problem's step."""
    angle = np.sqrt((vectors * vectors).sum(axis=-1))[..., None, None] + 1e-30
    cross = (vectors @ _CROSS).reshape(*vectors.shape, 3) / angle
    return np.asarray(np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * (cross @ cross))
