"""Stands in for the search of a rig's videos, with simulated corners, so that long videos cost little."""

import numpy as np
from rendered_rig import BOARD, SQUARE, true_pixels

from lenswright.detection import Observations, View
from lenswright.detection.rigs.takes import Clip, Take
from lenswright.detection.sets.shots import Shot
from lenswright.detection.targets.render import board_points

POINTS = board_points(BOARD)


class FilmedCorners:
    """`offsets` are each camera's frame at the time 0, and `pose_at(seconds)` is reference_from_board."""

    def __init__(self, rig, pose_at, seconds, rates, offsets, *, noise=0.15, sees=None, seed=0):
        clips = {name: Clip(Shot(name, name), round(seconds * rate), rate) for name, rate in rates.items()}
        self.takes = [Take("", clips)]
        self._rig, self._pose_at, self._offsets, self._noise, self._sees = rig, pose_at, offsets, noise, sees
        self._random, self._views = np.random.default_rng(seed), {name: {} for name in clips}
        self.search(self.takes)

    def search(self, takes):
        (take,) = takes
        ticks = [int(self._random.choice(stretch)) for stretch in take.stretches()]
        for name, clip in take.clips.items():
            self.search_frames(name, clip, take.frames_of(name, ticks))

    def search_frames(self, name, clip, indices):
        new = sorted(index for index in set(indices) - self._views[name].keys() if 0 <= index < clip.frames)
        self._views[name] |= {index: self._view(name, clip, index) for index in new}
        return bool(new)

    def seen_in(self, clip):
        views = tuple(view for _, view in sorted(self._views[clip.shot.name].items()) if view)
        return Observations(self._rig.cameras[clip.shot.name].image_size, views, BOARD)

    def _view(self, name, clip, index):
        seconds = (index - self._offsets.get(name, 0)) / clip.rate
        pixels = true_pixels(self._rig, name, self._pose_at(seconds), SQUARE * POINTS)
        if np.isnan(pixels).any() or (self._sees and not self._sees(name, seconds)):
            return None
        pixels += self._random.normal(0, self._noise, pixels.shape)
        # A symmetric board is numbered from either end.
        return View(f"{name}#{index}", POINTS, pixels[:: self._random.choice([1, -1])], frame=index)
