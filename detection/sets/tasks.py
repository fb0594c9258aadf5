"""From photos, videos and arrays to tasks, which are made only as fast as they are worked off."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from ..errors import DetectionError
from ..inputs.halves import Half
from ..inputs.paths import view_names
from ..inputs.photos import Photo
from ..inputs.photos.photo import Pixels
from ..inputs.video import NO_FRAMES, candidate_count, frame_count, sharp_frames
from ..support.limits import MAX_VIEWS, check_count, check_image_size
from ..support.sampling import spread
from ..targets.target import Target
from .keyframes import choose_frames
from .shots import Shot, Task


class Sources:
    def __init__(
        self,
        photos: Sequence[Path],
        videos: Sequence[Path],
        arrays: Sequence[Pixels],
        target: Target,
        half: Half | None = None,
    ) -> None:
        check_count("The input", len(photos) + len(videos) + len(arrays), MAX_VIEWS, "photos")
        paths = [*photos, *videos]
        named = zip(view_names(paths), paths, strict=True)
        shots = [Shot(name, str(path.absolute()), half=half) for name, path in named]
        self._target = target
        self._stills = [Task(target, shot) for shot in shots[: len(photos)]]
        self._stills += [
            _array_task(target, Shot(array_name(i), half=half), array) for i, array in enumerate(arrays)
        ]
        self._videos: list[tuple[Shot, Path, int]] = []
        for shot, path in zip(shots[len(photos) :], videos, strict=True):
            try:
                self._videos.append((shot, path, frame_count(path)))
            except DetectionError as error:
                self._stills.append(Task(target, shot.unreadable(error)))

    @property
    def total(self) -> int:
        """The expected number of tasks."""
        return len(self._stills) + sum(candidate_count(frames) for _, _, frames in self._videos)

    def sample(self, count: int, among: Sequence[Shot] | None = None) -> list[Task]:
        """Photos and frames spread evenly over the set, or over some of it."""
        if among is None:
            tasks = [task for task in self._stills if not task.shot.reason]
            for shot, _, frames in self._videos:
                tasks += sampled_frames(self._target, shot, frames, count)
        else:
            stills = {task.shot.name: task for task in self._stills}
            tasks = [stills.get(s.name) or Task(self._target, Shot(s.name, s.source, s.frame)) for s in among]
        return sampled(tasks, count)

    def tasks(self, target: Target, finished: Sequence[Shot] = ()) -> Iterator[Task]:
        """Photos that are among the `finished` are not searched again."""
        by_name = {shot.name: shot for shot in finished}
        for task in self._stills:
            done = by_name.get(task.shot.name)
            yield Task(target, done) if done else replace(task, target=target)
        for shot, path, frames in self._videos:
            index = None
            for index, photo in sharp_frames(path, frames):
                yield Task(target, frame_of(shot, index), photo)
            if index is None:
                yield Task(target, shot.left_out(NO_FRAMES))


def array_name(index: int) -> str:
    return f"image{index:04}"


def frame_of(video: Shot, index: int) -> Shot:
    return Shot(f"{video.name}#{index}", video.source, index, half=video.half)


def sampled(tasks: Sequence[Task], count: int) -> list[Task]:
    return [tasks[index] for index in spread(len(tasks), count, ends=False)]


def sampled_frames(target: Target, video: Shot, frames: int, count: int) -> list[Task]:
    return [Task(target, frame_of(video, int(index))) for index in spread(frames, count, ends=False)]


def with_frames_chosen(shots: Sequence[Shot]) -> list[Shot]:
    """Every photo, but of each video only the chosen frames, or one entry that says why there are none."""
    kept = []
    for video, group in groupby(shots, key=lambda shot: None if shot.frame is None else shot.source):
        own = list(group)
        if video is None:
            kept += own
        else:
            reason = f"{own[len(own) // 2].reason} (searched {len(own)} frames)"
            whole_video = Shot(own[0].name.rpartition("#")[0], video, size=own[0].size, reason=reason)
            kept += choose_frames(own) or [whole_video]
    return kept


def _array_task(target: Target, shot: Shot, array: Pixels) -> Task:
    try:
        if array.dtype.kind not in "buif" or array.ndim < 2 or array.shape[2:] not in ((), (1,), (3,), (4,)):
            raise DetectionError(
                f"an array of {array.dtype} with shape {array.shape} is not an image. "
                "Pass numbers shaped (height, width) or (height, width, channels)."
            )
        check_image_size(shot.name, array.shape[1], array.shape[0])
    except DetectionError as error:
        return Task(target, shot.unreadable(error))
    return Task(target, shot, Photo(array))
