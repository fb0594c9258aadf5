"""What detection hands on: board points and their pixels, view by view."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class View:
    """One input photo or frame. A view that was left out has a `reason` and no corners."""

    name: str
    board_points: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 3)))
    """(n, 3) positions on the board, in `Observations.unit`."""
    pixels: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 2)))
    """(n, 2) in sensor orientation; the centre of the top-left pixel is (0, 0)."""
    reason: str | None = None
    source: str | None = None
    """Path of the photo or video, where there is one."""
    frame: int | None = None
    """Index of the frame, for a video."""
    orientation: int = 1
    """The EXIF orientation tag, which is recorded and never applied."""
    blur: float | None = None
    """Width of the board's edges as a Gaussian sigma in pixels, where it was measured."""
    anchored: bool = True
    """False if the board points may be shifted against the printed board, as in a cropped checkerboard."""
    ambiguous: bool = False
    """True if the pattern does not fix the numbering: it may be shifted, or turned about the centre."""


@dataclass(frozen=True)
class Finding:
    """Something the user should know. `code` is stable; `message` names the remedy."""

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Observations:
    """One view for each input, in order."""

    image_size: tuple[int, int]
    """(width, height) in pixels."""
    views: tuple[View, ...]
    board: str | None = None
    """The target as `--board` would name it, where known."""
    unit: str | None = None
    """Unit of the board points, such as "mm"; None if the scale is unknown."""
    findings: tuple[Finding, ...] = ()
