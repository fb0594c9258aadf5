"""The values that make up a rig's calibration."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...detection import Finding
from ...distortion.rig import Rig
from ..deferred import Deferrable, Later
from ..record import FittedEffect, Verdict
from ..result import Calibration

Vector = tuple[float, float, float]
NO_UNIT = "board units"
"""What lengths are in when no square's size was given."""


@dataclass(frozen=True)
class InstantFit:
    """How the photos of one moment took part."""

    name: str
    cameras: tuple[str, ...]
    """Those whose views were fitted with one pose of the board."""
    views: dict[str, int]
    """For each camera that has a photo of it, used or not, the index among its calibration's views."""
    rotation: Vector | None = None
    """With `translation`, reference_from_board."""
    translation: Vector | None = None
    disagreement: float | None = None
    """The RMS in pixels that it costs the corners to share one pose. None where one camera saw it."""
    apart: tuple[str, ...] = ()
    """The cameras whose views disagree with the others', and served only their own lens."""


@dataclass(frozen=True)
class Mount:
    """Where a camera stands, in the reference camera's frame: x right, y down, z forward."""

    baseline: float
    """Its distance from the reference."""
    baseline_deviation: float
    position: Vector
    position_deviations: Vector
    angles: Vector
    """Degrees: the rotation vector of reference_from_camera. Positive is up, to the right, and clockwise."""
    angle_deviations: Vector
    description: str
    """The same in words."""


@dataclass(frozen=True)
class DepthError:
    """The expected (RMS) error in the distance of a point that is triangulated."""

    distance: float
    """From the reference camera."""
    calibration: float
    """From the doubt about the rig."""
    matching: float
    """From a quarter of a pixel of noise in each camera."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RigRecord(Rig):
    """The fields of a `RigCalibration`, which builds on the modules that save and show them."""

    calibrations: dict[str, Calibration]
    """Each camera with its own evidence, from the joint fit."""
    instants: Deferrable[tuple[InstantFit, ...]] = Deferrable(())
    mounts: Deferrable[dict[str, Mount]] = Deferrable(Later(dict))
    """For each camera but the reference."""
    depth_errors: Deferrable[tuple[DepthError, ...]] = Deferrable(())
    verdict: Deferrable[Verdict | None] = Deferrable(None)
    findings: Deferrable[tuple[Finding, ...]] = Deferrable(())
    """The rig's and its cameras', the gravest first."""
    effects: Deferrable[tuple[FittedEffect, ...]] = Deferrable(())
    """What was fitted beside the cameras and belongs to none of them."""
    rms: float | None = None
    held_out: Deferrable[float | None] = Deferrable(None)
    plain: bool = False

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


def with_deviation(value: float, deviation: float) -> str:
    """To the digit of the deviation, or to two if that starts with 1."""
    if not 0 < deviation < np.inf:
        return f"{value:.4g} ± {deviation:g}"
    decimals = int(np.clip(-np.floor(np.log10(deviation / 1.95)), 0, 6))
    return f"{value:.{decimals}f} ± {deviation:.{decimals}f}"
