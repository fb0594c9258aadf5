"""The options of `export`, as one value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...distortion.maps.framing import Framing


@dataclass(frozen=True)
class Request:
    pair: Sequence[str] | None
    framing: Framing
    size: tuple[int, int] | None
    fov: float | None
    direction: str | None
    model: str | None
