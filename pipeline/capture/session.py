"""Decides, frame by frame, whether to take a photo."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum

import numpy as np

from ...detection import DetectionError
from ...detection.inputs.stream import Frame
from ...detection.sets.shots import Shot
from ...detection.targets.sighting import Sighting
from ..selection.screening import FEWEST_VIEWS
from ..summary import two_digits
from .album import Album
from .estimate import Estimate, estimate
from .trigger import Trigger, is_new, measured_points

# A photo must lower the expected error by this share. Less would fill the folder and slow the fits.
_LEAST_GAIN = 0.02
# Until there is enough, a view near the suggested one must count, however little that gains.
_SHARE_OF_SUGGESTED = 0.5
# Fewer points say little, and are more often a pattern in the background.
_FEWEST_POINTS = 12
# While no camera fits, nothing says which views help. More photos than this would not change that.
_MOST_WITHOUT_FIT = 20


class Reason(Enum):
    """What became of a frame, as the user is told."""

    NO_BOARD = "No board in view"
    OTHER_SIZE = "The picture has changed its size"
    TOO_LITTLE = "Show more of the board"
    KNOWN = "This pose is taken"
    MOVING = "Hold still"
    BLURRED = "Blurred: add light, or hold it further away"
    ANOTHER_BOARD = "This is not the board of the other photos"
    USELESS = "This view adds little"
    TAKEN = "Photo taken"


class Session:
    def __init__(self, album: Album, tell: Callable[[str], None]) -> None:
        """`tell` gets a line for each change."""
        self.album, self._tell = album, tell
        self.has_true_size: Callable[[Frame], bool] = lambda frame: True
        self.estimate: Estimate | None = None
        self.errors: dict[int, float] = {}
        """The expected error, by the number of photos."""
        self._trigger = Trigger()
        self._latest: tuple[Frame, Shot] | None = None
        self._undone: list[Sighting] = []
        if album.paths:
            self._refit(f"Going on from {album.folder}")

    @property
    def sighting(self) -> Sighting | None:
        """In the latest frame."""
        return self._latest[1].sightings[0] if self._latest else None

    def search(self, frame: Frame) -> None:
        self._latest = None
        if self.album.suits(frame.size) and (shot := self.album.look(frame)).sightings:
            self._latest = frame, shot
        self._trigger.watch(frame.time, self.sighting)

    def judge(self, frame: Frame, *, wait_for_stillness: bool = True) -> Reason:
        """Of the frame that was searched last. TAKEN means that it should be."""
        sighting, diagonal = self.sighting, float(np.hypot(*frame.size))
        if not self.album.suits(frame.size):
            return Reason.OTHER_SIZE
        if self._latest is None or sighting is None:
            return Reason.NO_BOARD
        if len(measured_points(sighting)) < _FEWEST_POINTS:
            return Reason.TOO_LITTLE
        # A photo that was undone is not taken again until the board has been elsewhere.
        if not is_new(sighting, self._undone, diagonal):
            return Reason.KNOWN
        self._undone = []
        if not is_new(sighting, self.album.sightings, diagonal):
            return Reason.KNOWN
        if wait_for_stillness and not self._trigger.is_still(diagonal):
            return Reason.MOVING
        return self._worth_of(self._latest[1]) if self._trigger.is_sharp(sighting) else Reason.BLURRED

    def take(self) -> bool:
        """The frame that was searched last, if it shows the board."""
        if self._latest is None or not self.has_true_size(self._latest[0]):
            return False
        self.album.add(*self._latest)
        self._refit(f"Took {self.album.paths[-1].name}")
        return True

    def undo(self) -> None:
        if self.album.paths:
            name = self.album.paths[-1].name
            self._undone += self.album.shots[-1].sightings[:1]
            self.errors.pop(len(self.album.paths), None)
            self.album.remove_last()
            self._refit(f"Removed {name}")

    def lose_sight(self) -> None:
        self._latest = None

    def _worth_of(self, shot: Shot) -> Reason:
        try:
            view = next(view for view in self.album.observations(shot).views if view.name == shot.name)
        except (DetectionError, StopIteration):
            return Reason.ANOTHER_BOARD
        if view.reason:
            return Reason.ANOTHER_BOARD
        if self.estimate is None:
            return Reason.TAKEN if len(self.album.paths) < _MOST_WITHOUT_FIT else Reason.USELESS
        least = _LEAST_GAIN
        if not self.estimate.is_enough:
            least = min(least, _SHARE_OF_SUGGESTED * self.estimate.suggestion.gain)
        return Reason.TAKEN if self.estimate.adviser.gain_of(view) >= least else Reason.USELESS

    def _refit(self, event: str) -> None:
        count, was_enough = len(self.album.paths), bool(self.estimate and self.estimate.is_enough)
        can_fit = len(self.album.sightings) >= FEWEST_VIEWS
        self.estimate = estimate(self.album.observations()) if can_fit else None
        line = f"{event}: {count} photo{'s' * (count != 1)}"
        if self.estimate:
            self.errors[count] = self.estimate.error
            line += f", {self.estimate.coverage.share:.0%} covered"
            line += f", expected error {two_digits(self.estimate.error)} px"
            if self.estimate.is_enough and not was_enough:
                line += ". That is enough."
        self._tell(line)
