"""What to tell the user about an undistorted image, whether it is exported as maps or written."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..distortion import Camera
from ..distortion.arrays import Array
from ..distortion.maps.framing import WIDEST, sees_past_widest

WIDEST_IN_WORDS = f"{np.degrees(WIDEST):.0f}°"
PAST_WIDEST = (
    f"The lens sees more than a flat image can hold: anything over {WIDEST_IN_WORDS} off the axis is left "
    "out, and the middle shrinks. Choose the view with --fov instead, such as --fov 120."
)


def describe_pinhole(matrix: Array, size: tuple[int, int]) -> str:
    (fx, skew, cx), (_, fy, cy), _ = matrix
    fov = np.degrees(np.arctan((cx + 0.5) / fx) + np.arctan((size[0] - 0.5 - cx) / fx))
    return (
        f"Undistorted camera: {size[0]}x{size[1]}, fx {fx:.3f}, fy {fy:.3f}, cx {cx:.3f}, cy {cy:.3f}, "
        f"{f'skew {skew:.3f}, ' if skew else ''}{fov:.1f}° across."
    )


def framing_warnings(camera: Camera, framing: str) -> Iterator[str]:
    if framing != "same" and sees_past_widest(camera):
        yield PAST_WIDEST
