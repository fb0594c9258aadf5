"""Poses and lengths as other tools' files spell them."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...distortion import Rig
    from ...distortion.arrays import Array


def rotation_vector(transform: Array) -> list[float]:
    from scipy.spatial.transform import Rotation

    return [float(value) for value in Rotation.from_matrix(transform[:3, :3]).as_rotvec()]


def quaternion(transform: Array) -> list[float]:
    """With w first."""
    from scipy.spatial.transform import Rotation

    x, y, z, w = Rotation.from_matrix(transform[:3, :3]).as_quat(canonical=True).tolist()
    return [w, x, y, z]


def unit_comment(rig: Rig) -> str:
    """A line for files that have no key for it."""
    unit = rig.unit or "the unit of the board, which is not known"
    return f"# Lengths are in {' '.join(unit.split())}.\n"
