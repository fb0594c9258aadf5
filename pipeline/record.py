"""The values that make up a calibration. The code that saves or shows one needs no more than these."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..detection import Finding, Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from .deferred import Deferrable

Verdict = Literal["good", "weak", "unusable"]


@dataclass(frozen=True, eq=False)
class ViewFit:
    """How one input took part. An unused view has a `reason` and no pose."""

    name: str
    used: bool
    corners: int
    """How many were detected, outliers included."""
    reason: str | None = None
    rotation: tuple[float, float, float] | None = None
    """Rotation vector, from the board's frame to the camera's."""
    translation: tuple[float, float, float] | None = None
    rms: float | None = None
    residuals: Array = field(default_factory=lambda: np.empty((0, 2)), repr=False)
    """(corners, 2): projected minus detected pixels, outliers included; NaN where there is no projection."""
    outliers: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    """Indices of the corners that were set aside."""


@dataclass(frozen=True)
class Candidate:
    """A model that `auto` tried. One that failed has a `reason` and no errors."""

    model: str
    coefficients: int
    rms: float | None = None
    held_out: float | None = None
    """Mean error in pixels on views that the fit did not see."""
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class BoardShape:
    """How the real board departs from its drawing, in the unit of the board points."""

    description: str
    points: Array
    """(n, 3) as drawn."""
    offsets: Array
    """(n, 3) to be added."""


@dataclass(frozen=True)
class FittedEffect:
    """Something that was fitted beside the camera, so that the camera is free of it."""

    code: str
    description: str
    """What it is and how large, in a sentence."""
    pixels: float
    """By how much it moves the corners, as an RMS, beyond what their poses could make up for."""
    values: dict[str, float] = field(default_factory=dict)
    """Its sizes by name. Lengths are in the unit of the board points."""


@dataclass(frozen=True, eq=False)
class Uncertainty:
    deviations: dict[str, float]
    """Standard deviation of each fitted intrinsic and coefficient, by name; inf if undetermined."""
    projection: Array
    """(rows, columns) on an even grid from edge to edge of the image: the expected (RMS) error in pixels
    of a projected ray, after the best rotation. NaN where the camera is not valid."""
    at_boards: float | None = None
    """The RMS of that error where the boards were."""
    overall: float | None = None
    """Its RMS over all of the image that the lens sees."""
    scale: Array | None = None
    """(n, 3): a ray's angle off the axis in radians, then the standard deviation of f(r) there along x and
    along y, as a share of f."""


@dataclass(frozen=True, eq=False, repr=False)
class CalibrationRecord:
    """The fields of a `Calibration`, which builds on the modules that save and show them."""

    camera: Camera
    observations: Observations | None = None
    views: tuple[ViewFit, ...] = ()
    """One for each of `observations.views`."""
    objective: float | None = None
    """J: the sum of squared pixel errors over the corners that were kept."""
    rms: float | None = None
    """sqrt(J / corners kept)."""
    held_out: Deferrable[float | None] = Deferrable(None)
    """Mean error in pixels on views that the fit did not see."""
    verdict: Deferrable[Verdict | None] = Deferrable(None)
    findings: Deferrable[tuple[Finding, ...]] = Deferrable(())
    """The gravest first."""
    next_photo: Deferrable[str | None] = Deferrable(None)
    """The photo that would help most, in words."""
    uncertainty: Deferrable[Uncertainty | None] = Deferrable(None)
    board_shape: BoardShape | None = None
    ranking: tuple[Candidate, ...] = ()
    """What `auto` tried, simplest first."""
    choice: str | None = None
    """Why `auto` chose this model."""
    plain: bool = False
    effects: Deferrable[tuple[FittedEffect, ...]] = Deferrable(())
    """What was fitted beside the camera."""

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}
