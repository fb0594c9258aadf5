"""Cameras that are fixed to each other."""

from __future__ import annotations

from dataclasses import dataclass

from .arrays import Array
from .camera import Camera


@dataclass(frozen=True, eq=False)
class Rig:
    """Cameras and their places. The first camera is the reference."""

    cameras: dict[str, Camera]
    camera_from_reference: dict[str, Array]
    unit: str | None = None
