"""The work on one photo or frame, which may run in another process."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..errors import DetectionError
from ..grids.picture import Picture
from ..inputs.halves import Half, half_of
from ..inputs.photos import Photo, read_photo, to_grey
from ..inputs.photos.photo import Pixels
from ..inputs.video import read_frame
from ..targets.sighting import Sighting
from ..targets.target import Target

# Grey levels that explain a failure. The percentiles pass over lamps and dead pixels.
_EXTREMES = (0.5, 99.5)
_NEARLY_BLACK, _NEARLY_WHITE, _LOW_CONTRAST = 40, 215, 20


@dataclass(frozen=True, eq=False)
class Shot:
    """One photo or frame and what became of it. It holds no pixels, so a set of any size is small."""

    name: str
    source: str | None = None
    frame: int | None = None
    size: tuple[int, int] | None = None
    orientation: int = 1
    focal_length: float | None = None
    sightings: tuple[Sighting, ...] = ()
    """One for each board, the most prominent first."""
    reason: str | None = None
    half: Half | None = None
    """The part of the source that is searched, if not all of it."""

    def left_out(self, reason: str) -> Shot:
        return replace(self, sightings=(), reason=reason)

    def unreadable(self, error: DetectionError) -> Shot:
        return self.left_out(str(error).removeprefix(f"{self.source}: "))


@dataclass(frozen=True, eq=False)
class Task:
    target: Target
    shot: Shot
    photo: Photo | None = None
    """All of it, also if the shot is a half. If None, it is read from the shot's source."""


def examine(task: Task) -> Shot:
    return searched(*opened(task), task.target)


def glance(task: Task) -> Shot:
    """A hasty search, for a set whose sample showed no board."""
    return searched(*opened(task, hasty=True), task.target)


def opened(task: Task, *, hasty: bool = False) -> tuple[Shot, Picture | None]:
    """The shot with its size and tags, and its pixels unless it is finished with or cannot be read."""
    if task.shot.reason or task.shot.sightings:
        return task.shot, None
    try:
        photo = _grey_photo(task)
    except DetectionError as error:
        return task.shot.unreadable(error), None
    size = photo.pixels.shape[1], photo.pixels.shape[0]
    shot = replace(task.shot, size=size, orientation=photo.orientation, focal_length=photo.focal_length)
    return shot, Picture(photo.pixels, hasty=hasty)


def searched(shot: Shot, picture: Picture | None, target: Target) -> Shot:
    """With what the picture shows of the target."""
    if picture is None:
        return shot
    if sightings := target.find(picture):
        return replace(shot, sightings=tuple(sightings))
    return shot.left_out(f"no {target.kind.noun} found{_likely_cause(picture.grey[::4, ::4])}")


def is_board_missing(reason: str | None) -> bool:
    """Whether a view was left out by `searched`, with no cause that another search would meet too."""
    return reason is not None and re.fullmatch("no .* found", reason) is not None


def _grey_photo(task: Task) -> Photo:
    if task.photo:
        photo = replace(task.photo, pixels=to_grey(task.photo.pixels))
    elif task.shot.frame is None:
        photo = read_photo(Path(task.shot.source or ""), grey=True)
    else:
        photo = Photo(to_grey(read_frame(Path(task.shot.source or ""), task.shot.frame)))
    return replace(photo, pixels=half_of(photo.pixels, task.shot.half))


def _likely_cause(grey: Pixels) -> str:
    darkest, lightest = np.percentile(grey, _EXTREMES)
    if lightest < _NEARLY_BLACK:
        return ": the photo is nearly black"
    if darkest > _NEARLY_WHITE:
        return ": the photo is nearly white"
    return ": the photo has almost no contrast" if lightest - darkest < _LOW_CONTRAST else ""
