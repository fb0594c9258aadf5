"""What a comparison of models gives back."""

from __future__ import annotations

from dataclasses import dataclass

from ..detection import Observations
from ..distortion import Camera


@dataclass(frozen=True, eq=False)
class Row:
    """One model's fit. A model that failed has a `reason` and no camera."""

    model: str
    coefficients: int
    inverse: str
    camera: Camera | None = None
    objective: float | None = None
    rms: float | None = None
    held_out: float | None = None
    shortcut_error: float | None = None
    """Largest error in pixels, over the corners, of the paper's shortcut r = rd f(rd, −k)."""
    reason: str | None = None
    """Why the fit failed, or what is wrong with its camera."""


@dataclass(frozen=True, eq=False)
class AxisTest:
    """Whether the lens distorts differently along its two axes."""

    different: bool
    p_value: float | None
    """None if there are too few views to tell."""
    sentence: str
    radial: Camera | None = None
    geometric: Camera | None = None
    """The pair of fits that the test rests on."""


@dataclass(frozen=True, eq=False)
class Comparison:
    observations: Observations
    rows: tuple[Row, ...]
    axes: AxisTest
