"""Frames of a video in sensor orientation, a few at a time."""

from __future__ import annotations

import math
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from itertools import count, groupby
from pathlib import Path

import cv2

from ..errors import DetectionError
from ..support.limits import check_file, check_image_size
from ..support.quiet import quiet_opencv
from .opencv_names import name_for_opencv
from .photos import Photo, to_grey
from .photos.photo import Pixels

CANDIDATES = 150
"""How many frames of a video are searched for the board."""
COMPARED = 8
"""How many frames of a stretch compete for being its sharpest."""
USUAL_RATE = 30.0
"""Frames in a second, for a video that states none."""
NO_FRAMES = "none of its frames can be decoded"
_MIN_BYTES_PER_FRAME = 8
"""Even a repeated frame takes more, so a file that claims more frames than this allows is wrong."""
_ORIENTATION_OF_ANGLE = {90: 6, 180: 3, 270: 8}


def frame_count(path: Path) -> int:
    with opened_video(path) as capture:
        return _stated_frames(path, capture) or sum(1 for _ in iter(capture.grab, False))


def candidate_count(frames: int) -> int:
    return math.ceil(frames / stretch_of(frames))


def sharp_frames(path: Path, frames: int) -> Iterator[tuple[int, Photo]]:
    """The index and grey pixels of the sharpest frame in each of about `CANDIDATES` stretches."""
    stretch = stretch_of(frames)
    with opened_video(path) as capture:
        orientation = _orientation(capture)
        step = math.ceil(stretch / COMPARED)
        compared = ((index, to_grey(pixels)) for index, pixels in every_nth_frame(capture, step))
        for _, group in groupby(compared, key=lambda frame: frame[0] // stretch):
            index, grey = max(group, key=lambda frame: sharpness(frame[1]))
            yield index, Photo(grey, orientation)


def frame_rate(path: Path) -> float | None:
    with opened_video(path) as capture:
        rate = capture.get(cv2.CAP_PROP_FPS)
    return rate if 0 < rate < math.inf else None


def frames_at(path: Path, indices: Iterable[int]) -> Generator[Photo | None, None, None]:
    """In grey, for rising indices; None where there is no frame. It counts frames, since seeking may miss."""
    with opened_video(path) as capture:
        orientation, grabbed = _orientation(capture), 0
        for index in indices:
            while grabbed <= index and capture.grab():
                grabbed += 1
            found, pixels = capture.retrieve() if 0 <= index == grabbed - 1 else (False, None)
            yield Photo(to_grey(pixels), orientation) if found and pixels is not None else None


def read_frame(path: Path, index: int) -> Pixels:
    """One frame, in BGR."""
    with opened_video(path) as capture:
        if _stated_frames(path, capture):
            capture.set(cv2.CAP_PROP_POS_FRAMES, index)
        else:  # Without a length there is no index to seek by.
            all(capture.grab() for _ in range(index))
        found, pixels = capture.read()
    if not found:
        raise DetectionError(f"{path}: has no frame {index}. Check that it is the same video.")
    return pixels


@contextmanager
def opened_video(path: Path) -> Iterator[cv2.VideoCapture]:
    check_file(path, sys.maxsize)
    name = name_for_opencv(path)
    if name != name.encode(errors="replace").decode():
        raise DetectionError(f"{name!a}: OpenCV cannot open a video by this name. Rename it.")
    with quiet_opencv():
        capture = cv2.VideoCapture(name)
        try:
            if not capture.isOpened():
                raise DetectionError(
                    f"{path}: cannot be decoded; it is damaged or not a video. Convert it to H.264 in MP4."
                )
            capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 0)
            size = capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT)
            check_image_size(str(path), *map(int, size))
            yield capture
        finally:
            capture.release()


def _orientation(capture: cv2.VideoCapture) -> int:
    return _ORIENTATION_OF_ANGLE.get(round(capture.get(cv2.CAP_PROP_ORIENTATION_META)) % 360, 1)


def _stated_frames(path: Path, capture: cv2.VideoCapture) -> int | None:
    """Raw streams and recordings that were cut off state no length, or an absurd one."""
    stated = capture.get(cv2.CAP_PROP_FRAME_COUNT)
    return int(stated) if 1 <= stated <= path.stat().st_size / _MIN_BYTES_PER_FRAME else None


def stretch_of(frames: int) -> int:
    return max(1, math.ceil(frames / CANDIDATES))


def every_nth_frame(capture: cv2.VideoCapture, step: int) -> Iterator[tuple[int, Pixels]]:
    """The index and BGR pixels of those that can be decoded."""
    for index in count():
        if not capture.grab():
            return
        if index % step == 0:
            found, pixels = capture.retrieve()
            if found:
                yield index, pixels


def sharpness(grey: Pixels) -> float:
    # Halving first keeps sensor noise from passing for detail.
    return float(cv2.norm(cv2.Laplacian(cv2.pyrDown(grey), cv2.CV_16S)))
