"""What detection hands on for several cameras: each one's views, and which were taken together."""

from __future__ import annotations

from dataclasses import dataclass

from .observations import Finding, Observations


@dataclass(frozen=True)
class Instant:
    name: str
    views: dict[str, int]
    """For each camera that has a photo of it, with a board or not, the index among that camera's views."""


@dataclass(frozen=True, eq=False)
class RigObservations:
    cameras: dict[str, Observations]
    """By name, the reference first. All give the board's points in one frame and unit."""
    instants: tuple[Instant, ...]
    """In the order of time, as far as names tell it. Every view belongs to exactly one."""
    findings: tuple[Finding, ...] = ()
    """What was noticed about the pairing. One without a severity becomes a note."""

    @property
    def unit(self) -> str | None:
        return next(iter(self.cameras.values())).unit
