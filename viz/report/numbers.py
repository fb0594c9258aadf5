"""The camera's numbers as the report words them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...distortion import Camera


class Parameter(NamedTuple):
    name: str
    value: str
    deviation: str


def intrinsics(camera: Camera, deviations: Mapping[str, float]) -> list[Parameter]:
    names = ["fx", "fy", "cx", "cy"] + ["skew"] * (camera.skew != 0)
    return [
        Parameter(name, f"{getattr(camera, name):.3f}", _deviation(deviations.get(name))) for name in names
    ]


def coefficients(camera: Camera, deviations: Mapping[str, float]) -> list[Parameter]:
    values = dict(zip(camera.coefficient_names, camera.coefficients, strict=True))
    if camera.r_max is not None:
        values["r_max"] = camera.r_max
    return [
        Parameter(name, f"{value:.6g}", _deviation(deviations.get(name))) for name, value in values.items()
    ]


def field_of_view(camera: Camera) -> str:
    """Across and down, through the principal point."""
    width, height = camera.image_size
    ends = [[(-0.5, camera.cy), (width - 0.5, camera.cy)], [(camera.cx, -0.5), (camera.cx, height - 0.5)]]
    rays = camera.unproject(ends)
    # Signed, because the principal point of a cropped image may lie outside it.
    angles = np.arctan2([rays[0, :, 0], rays[1, :, 1]], rays[..., 2])
    spans = np.degrees(angles[:, 1] - angles[:, 0])
    return " × ".join(f"{span:.1f}°" if np.isfinite(span) else "not valid to the edge" for span in spans)


def pixels(value: float | None) -> str:
    return "–" if value is None or not math.isfinite(value) else f"{value:.3f}"


def _deviation(value: float | None) -> str:
    if value is None:
        return ""
    return f"± {float(f'{value:.2g}'):g}" if math.isfinite(value) else "undetermined"
