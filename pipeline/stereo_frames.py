"""Recognises frames that hold both eyes of a stereo camera, which no single camera explains."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..detection import Observations, View
from ..detection.inputs.halves import SPLITS
from ..detection.sets.assembly import FURTHER_BOARD
from .errors import CalibrationError

# The two eyes see the board's middle this close together, as shares of one eye's image: along the
# baseline, where a near board has much disparity, and across it.
_ALONG, _ACROSS = 0.35, 0.12
# They see its size and shape alike to this share.
_ALIKE = 0.3
# Two real boards may stand like that by chance in one photo, but not in this share of them.
_MOST_PHOTOS = 0.5


def refuse_stereo_frames(observations: Observations) -> None:
    if seen := _two_eyes(observations):
        split, evidence = seen
        raise CalibrationError(
            f"{evidence} Calibrate both with `lenswright rig --split {split}`, "
            "or crop the photos to one half."
        )


def check_split(whole_frames: Observations, split: str | None) -> None:
    """Refuse a `--split` that is missing or wrong, given a few frames that were searched whole."""
    if seen := _two_eyes(whole_frames):
        if seen[0] != split:
            raise CalibrationError(f"{seen[1]} Give --split {seen[0]}.")
    elif split is not None:
        axis, photos = list(SPLITS).index(split), _boards_by_photo(whole_frames)
        middle = whole_frames.image_size[axis] / 2
        cut = sum(own[0].pixels[:, axis].min() < middle < own[0].pixels[:, axis].max() for own in photos)
        if cut > max(1, _MOST_PHOTOS * len(photos)):
            raise CalibrationError(
                f"--split {split} would cut the board in two in {cut} of {len(photos)} photos, so they do "
                "not hold two eyes that way. Leave it out, and give one input for each camera."
            )


def _boards_by_photo(observations: Observations) -> list[list[View]]:
    photos: dict[str, list[View]] = defaultdict(list)
    for view in observations.views:
        if view.reason is None and len(view.pixels):
            photos[FURTHER_BOARD.sub("", view.name)].append(view)
    return list(photos.values())


def _two_eyes(observations: Observations) -> tuple[str, str] | None:
    """How the frames are split, and the evidence in words."""
    photos = _boards_by_photo(observations)
    pairs = [views for views in photos if len(views) == 2 and views[0].name != views[1].name]
    for axis, split in enumerate(SPLITS):
        count = sum(_are_two_eyes(first, second, observations.image_size, axis) for first, second in pairs)
        if count > max(1, _MOST_PHOTOS * len(photos)):
            return split, (
                f"In {count} of {len(photos)} photos each half shows the same board, as the two eyes of "
                "a stereo camera do."
            )
    return None


def _are_two_eyes(first: View, second: View, image_size: tuple[int, int], axis: int) -> bool:
    eye = np.array(image_size, dtype=np.float64)
    eye[axis] /= 2
    near, far = sorted((first.pixels, second.pixels), key=lambda pixels: pixels[:, axis].mean())
    if not near[:, axis].max() < eye[axis] < far[:, axis].min():
        return False
    apart = (far.mean(axis=0) - near.mean(axis=0)) / eye
    shapes = [np.cov(pixels.T) for pixels in (near, far)]
    is_alike = np.linalg.norm(shapes[0] - shapes[1]) < _ALIKE * np.linalg.norm(shapes[0] + shapes[1])
    return bool(is_alike and abs(apart[axis] - 1) < _ALONG and abs(apart[1 - axis]) < _ACROSS)
