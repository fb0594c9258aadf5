"""One camera's photos, videos and images in memory."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..arguments import split_inputs
from ..errors import DetectionError
from ..inputs.paths import expand_inputs, refuse_mixture, view_names
from ..inputs.video import frame_count, frame_rate
from ..observations import Observations
from ..sets.assembly import assemble
from ..sets.recognition import Survey, recognise
from ..sets.shots import Shot, Task, examine
from ..sets.tasks import Sources, sampled, sampled_frames
from ..support.parallel import Workers
from ..targets.registry import default_target
from ..targets.target import Target
from .cameras import CameraInput
from .takes import Clip

# Enough for a majority to show how the frames are laid out.
_FRAMES_TRIED_WHOLE = 5


@dataclass(frozen=True, eq=False)
class Footage:
    stills: Sources
    clips: list[Clip]
    unreadable: list[Shot]
    """Videos that cannot be opened."""

    def sample(self, count: int) -> list[Task]:
        """Photos and frames, spread evenly."""
        tasks = self.stills.sample(count)
        for clip in self.clips:
            tasks += sampled_frames(default_target(), clip.shot, clip.frames, count)
        return sampled(tasks, count)


def footage_of(camera: CameraInput) -> Footage | None:
    """None if the input holds no pictures."""
    paths, arrays = split_inputs(camera.given)
    files = expand_inputs(paths)
    if not (files.photos or files.videos or arrays):
        return None
    refuse_mixture(files)
    clips, unreadable = [], []
    for name, path in zip(view_names(files.videos), files.videos, strict=True):
        shot = Shot(name, str(path.absolute()), half=camera.half)
        try:
            clips.append(Clip(shot, frame_count(path.absolute()), frame_rate(path)))
        except DetectionError as error:
            unreadable.append(shot.unreadable(error))
    return Footage(Sources(files.photos, [], arrays, default_target(), camera.half), clips, unreadable)


def whole_frames(footage: Footage, named: Target | None, workers: Workers) -> Observations | None:
    """What a few photos or frames show before they are split. None if that is no board."""
    sample = [
        replace(task, shot=replace(task.shot, half=None)) for task in footage.sample(_FRAMES_TRIED_WHOLE)
    ]
    target = named or recognise(sample, workers.quietly).target
    if target is None:
        return None
    shots = workers.quietly(examine, [replace(task, target=target) for task in sample])
    return assemble(shots, Survey(target), 1.0, None) if any(shot.sightings for shot in shots) else None
