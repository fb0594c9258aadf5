"""Small copies of the photos behind views, for figures and reports."""

from __future__ import annotations

from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from ..errors import DetectionError
from ..grids.sampling import reduced
from ..observations import View
from .halves import half_of
from .photos import read_photo, to_uint8
from .video import read_frame


def preview(view: View, max_side: int) -> NDArray[np.uint8] | None:
    """(h, w, 3) RGB in sensor orientation, no side above `max_side`; None if the source cannot be read."""
    if view.source is None:
        return None
    try:
        if view.frame is None:
            pixels = read_photo(view.source, min_side=max_side * (2 if view.half else 1)).pixels
        else:
            pixels = read_frame(Path(view.source), view.frame)
    except DetectionError:
        return None
    pixels = half_of(pixels, view.half)
    small = reduced(to_uint8(pixels[..., :3] if pixels.ndim == 3 else pixels), max_side)
    return np.asarray(cv2.cvtColor(small, cv2.COLOR_GRAY2RGB if small.ndim == 2 else cv2.COLOR_BGR2RGB))
