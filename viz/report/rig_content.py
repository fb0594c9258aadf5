"""The plain values that a rig's report shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...detection import Finding
from ...distortion import Camera
from ..encoding import Tile
from ..thumbnails import Picture
from .content import Command


@dataclass(frozen=True, eq=False)
class RigCamera:
    name: str
    camera: Camera
    page: str | None
    """The address of its own page, relative to the rig's."""
    verdict: str | None
    views: str
    rms: float | None
    accuracy: str | None


@dataclass(frozen=True)
class Place:
    """Of a camera other than the reference. The numbers come with their deviations, as text."""

    name: str
    description: str
    baseline: str
    position: Sequence[str]
    angles: Sequence[str]


@dataclass(frozen=True)
class Instant:
    number: int
    name: str
    cameras: Sequence[str]
    apart: Sequence[str]
    disagreement: float | None


@dataclass(frozen=True, eq=False)
class RectifiedPair:
    cameras: Sequence[str]
    instant: str
    picture: Picture
    vertical: bool
    corners: int
    rms: float
    """By how much the corners' rows differ, or for a vertical pair their columns, in pixels."""
    has_photos: bool


@dataclass(frozen=True, eq=False)
class RigReport:
    software: str
    figures: Mapping[str, Sequence[Tile]]
    unit: str
    verdict: str | None
    findings: Sequence[Finding]
    rms: float | None
    held_out: float | None
    cameras: Sequence[RigCamera]
    places: Sequence[Place]
    depth_errors: Sequence[Sequence[str]]
    """Rows of a distance, its error from the calibration, and that from matching."""
    also_fitted: Sequence[str]
    instants: Sequence[Instant]
    shared: Sequence[Sequence[int]]
    """How many instants each camera shares with each other. The diagonal has all that it gave."""
    rectified: RectifiedPair | str
    """Or why there is none."""
    commands: Sequence[Command]
