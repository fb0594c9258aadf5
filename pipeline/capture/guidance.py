"""What the page draws over the picture, and says beside it."""

from __future__ import annotations

from typing import Any

import cv2
import numpy as np

from ...detection.targets.sighting import Sighting
from ...distortion.arrays import Array
from ..selection.screening import FEWEST_VIEWS
from ..summary import two_digits
from .session import Session
from .trigger import measured_points

_FIRST_HINTS = (
    "Hold the whole board in the middle of the image, close up, and tilt its top side towards the camera.",
    "Now tilt the board by about 40° with its left side nearer to the camera.",
    "Now tilt it the other way, with its right side nearer to the camera.",
)
_NO_FIT = "No camera fits these photos yet. Tilt the board by about 40°, in a new direction."
_ENOUGH = "That is enough. Finish, or add photos for a little more accuracy."
# The board is at the outline within this share of the diagonal, and this factor in size.
_NEAR, _SIMILAR = 0.07, 1.2


def progress(session: Session) -> dict[str, Any]:
    """All that changes only with the photos."""
    count, estimate = len(session.album.paths), session.estimate
    shown: dict[str, Any] = {
        "photos": count,
        "can_finish": count >= FEWEST_VIEWS,
        "taken": [_rounded(_hull(sighting.grid.pixels)) for sighting in session.album.sightings],
        "errors": sorted(session.errors.items()),
    }
    if estimate is None:
        hint = _FIRST_HINTS[count] if count < len(_FIRST_HINTS) else _NO_FIT
        return shown | {"hint": hint, "enough": False, "error": None, "covered": None, "outline": []}
    lattice = estimate.suggestion.lattice
    lines = [*lattice, *lattice.swapaxes(0, 1)]
    return shown | {
        "hint": _ENOUGH if estimate.is_enough else estimate.suggestion.words,
        "enough": estimate.is_enough,
        "error": two_digits(estimate.error),
        "covered": estimate.coverage.share,
        "outline": [_rounded(line[np.isfinite(line[:, 0])]) for line in lines],
    }


def corners_of(sighting: Sighting | None) -> list[list[float]]:
    return [] if sighting is None else _rounded(measured_points(sighting))


def nudge(session: Session, size: tuple[int, int]) -> str:
    """The move that brings the board nearer to the outline, as the unmirrored picture shows it."""
    if session.estimate is None or session.estimate.is_enough or session.sighting is None:
        return ""
    lattice = session.estimate.suggestion.lattice.reshape(-1, 2)
    in_view = ((lattice >= 0) & (lattice < size)).all(axis=1)
    wanted, found = lattice[in_view], session.sighting.grid.pixels
    if not len(wanted):
        return ""
    across, down = wanted.mean(axis=0) - found.mean(axis=0)
    if np.hypot(across, down) > _NEAR * np.hypot(*size):
        sideways, upright = "right" if across > 0 else "left", "down" if down > 0 else "up"
        return f"Move it {sideways if abs(across) > abs(down) else upright}"
    wanted_side, found_side = (np.sqrt(cv2.contourArea(_hull(pixels))) for pixels in (wanted, found))
    if wanted_side > _SIMILAR * found_side:
        return "Bring it closer"
    return "Hold it further away" if found_side > _SIMILAR * wanted_side else "Tilt it like the outline"


def _hull(pixels: Array) -> Array:
    return np.asarray(cv2.convexHull(pixels.astype(np.float32)), np.float32).reshape(-1, 2)


def _rounded(pixels: Array) -> list[list[float]]:
    return [[round(x, 1), round(y, 1)] for x, y in pixels.tolist()]
