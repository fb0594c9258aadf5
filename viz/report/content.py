"""The plain values that the report shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...detection import Finding
from ...distortion import Camera
from ..encoding import Tile
from ..thumbnails import Picture


@dataclass(frozen=True, eq=False)
class Photo:
    name: str
    corners: int
    outliers: int
    rms: float | None
    reason: str | None
    """Why it was not used."""
    picture: Picture | None


@dataclass(frozen=True)
class TriedModel:
    model: str
    coefficients: int
    rms: float | None
    held_out: float | None
    reason: str | None


@dataclass(frozen=True, eq=False)
class BeforeAfter:
    name: str
    before: Picture
    after: Picture


@dataclass(frozen=True)
class Command:
    purpose: str
    line: str


@dataclass(frozen=True)
class OpenCVCode:
    code: str | None
    note: str
    """How closely it holds the camera, or why there is none."""


@dataclass(frozen=True, eq=False)
class Report:
    software: str
    camera: Camera
    figures: Mapping[str, Sequence[Tile]]
    on_angle: bool
    """Whether the figures' radius is the ray's angle."""
    verdict: str | None
    findings: Sequence[Finding]
    next_photo: str | None
    next_picture: Picture | None
    rms: float | None
    held_out: float | None
    deviations: Mapping[str, float]
    board: str | None
    accuracy: str | None
    also_fitted: Sequence[str]
    choice: str | None
    tried: Sequence[TriedModel]
    photos: Sequence[Photo]
    before_after: BeforeAfter | None
    opencv: OpenCVCode
    commands: Sequence[Command]
    name: str | None
    """The camera's, in a file of several."""
    rig_page: str | None
    """The address of the page of the rig that it belongs to."""
