"""The photos behind views, and small copies of them for figures and reports."""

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
from .photos.photo import Pixels
from .video import read_frame


def pixels_of(view: View, *, min_side: int | None = None) -> Pixels:
    """The photo, frame or half behind a view, grey or BGR. With `min_side` it may be decoded smaller."""
    if view.source is None:
        raise DetectionError(f"{view.name}: it did not come from a photo or video.")
    if view.frame is not None:
        return half_of(read_frame(Path(view.source), view.frame), view.half)
    whole_side = 2 * min_side if min_side and view.half else min_side
    return half_of(read_photo(view.source, min_side=whole_side).pixels, view.half)


def preview(view: View, max_side: int) -> NDArray[np.uint8] | None:
    """(h, w, 3) RGB in sensor orientation, no side above `max_side`; None if the source cannot be read."""
    try:
        pixels = pixels_of(view, min_side=max_side)
    except DetectionError:
        return None
    small = reduced(to_uint8(pixels[..., :3] if pixels.ndim == 3 else pixels), max_side)
    return np.asarray(cv2.cvtColor(small, cv2.COLOR_GRAY2RGB if small.ndim == 2 else cv2.COLOR_BGR2RGB))
