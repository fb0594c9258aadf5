"""Searches the photos and videos of all cameras for one board."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from ..errors import DetectionError
from ..inputs.video import NO_FRAMES, frames_at
from ..observations import Observations
from ..sets.assembly import assemble, assemble_together
from ..sets.no_board import explain_failure
from ..sets.recognition import SAMPLE_SIZE, Survey, recognise, study
from ..sets.shots import Shot, Task, examine
from ..sets.tasks import frame_of, sampled
from ..support.parallel import Workers
from ..targets.registry import default_target, of_any_size
from ..targets.target import Target
from .footage import Footage
from .keyframes import Frames, choose_instants
from .other_boards import check_one_board, with_back_named
from .takes import Clip, Take, takes_of


class RigSearch:
    """Keeps what each photo and frame showed, so that videos can be paired anew without searching twice."""

    def __init__(self, footage: Mapping[str, Footage], named: Target | None, workers: Workers) -> None:
        self._footage, self._named, self._workers = dict(footage), named, workers
        self.takes, self.findings = takes_of({camera: own.clips for camera, own in footage.items()})
        self._stills: dict[str, list[Shot]] = {}
        clips = [clip for own in footage.values() for clip in own.clips]
        self._frames: dict[Clip, dict[int, Shot]] = {clip: {} for clip in clips}
        self._ticks: dict[Take, list[int]] = {}
        workers.report(0, self._total(self.takes))
        self._survey = self._recognised()
        self._targets = dict.fromkeys(footage, self._survey.target or default_target())
        self.search(self.takes)
        self._search_in_other_styles()

    def search(self, takes: Sequence[Take]) -> None:
        """Whatever has not been searched yet: the photos, and these takes as they are now paired."""
        total = self._total(takes)
        homes: list[tuple[str, Clip | None]] = []

        def tasks() -> Iterator[Task]:
            for camera, clip, task in chain(self._still_tasks(), *map(self._frame_tasks, takes)):
                homes.append((camera, clip))
                yield task

        shots = self._workers.counting(examine, tasks(), total)
        for (camera, clip), shot in zip(homes, shots, strict=True):
            if clip is None or shot.frame is None:
                self._stills[camera].append(shot)
            else:
                self._frames[clip][shot.frame] = shot

    def search_frames(self, camera: str, clip: Clip, indices: Iterable[int]) -> bool:
        """Whether any of them had not been searched before."""
        new = sorted(index for index in set(indices) - self._frames[clip].keys() if 0 <= index < clip.frames)
        if not new:
            return False
        photos = zip(new, frames_at(clip.path, new), strict=True)
        tasks = (Task(self._targets[camera], frame_of(clip.shot, i), photo) for i, photo in photos if photo)
        shots = self._workers.counting(examine, tasks, len(new))
        self._frames[clip] |= {shot.frame or 0: shot for shot in shots}
        return True

    def seen_in(self, clip: Clip) -> Observations | None:
        """Every frame that was searched and shows the board, which is in squares."""
        shots = [shot for _, shot in sorted(self._frames[clip].items()) if shot.sightings]
        return assemble(shots, self._survey, 1.0, None) if shots else None

    def blind(self) -> list[str]:
        """The cameras that never show the board."""
        return [camera for camera in self._footage if not any(s.sightings for s in self._shots(camera))]

    def why_blind(self, camera: str) -> str:
        sample, run = self._footage[camera].sample(SAMPLE_SIZE), self._workers.quietly
        own, common = recognise(sample, run), self._survey.target
        others_see_it = len(self.blind()) < len(self._footage)
        if others_see_it and own.target and common and own.target.kind != common.kind:
            return (
                f"its board ({own.target.kind.noun}) is not the {common.kind.noun} that the other "
                "cameras see. Show one board to all cameras."
            )
        return explain_failure(self._shots(camera), self._named, own, sample, run)

    def observations(
        self, square: float, unit: str | None
    ) -> tuple[dict[str, Observations], dict[str, dict[str, str]]]:
        """For each camera that is not blind: its views, and by name the instants of its video frames."""
        blind = self.blind()
        shots = {camera: list(self._stills[camera]) for camera in self._footage if camera not in blind}
        instants: dict[str, dict[str, str]] = {camera: {} for camera in shots}
        for take in self.takes:
            chosen = choose_instants(self._frames_by_tick(take, shots), keep_all=take.is_short)
            for camera, own in chosen.items():
                shots[camera] += own.values()
                instants[camera] |= {shot.name: take.label(tick) for tick, shot in own.items()}
        for camera, own_shots in shots.items():
            if not any(shot.sightings for shot in own_shots):
                raise DetectionError(f"Camera {camera}: the board shows in too few frames. Film it longer.")
        assembled = assemble_together(list(shots.values()), self._survey, square, unit)
        seen = dict(zip(shots, assembled, strict=True))
        check_one_board(shots, seen, self._survey)
        return with_back_named(seen, shots), instants

    def _recognised(self) -> Survey:
        """On a sample from all cameras, and if that shows nothing, on each camera's own."""
        samples = [own.sample(SAMPLE_SIZE) for own in self._footage.values()]
        pooled = list(chain.from_iterable(samples))
        sample, run = sampled(pooled, SAMPLE_SIZE), self._workers.quietly
        if self._named:
            return Survey(study(self._named, sample, run) if self._named.learns else self._named)
        for tasks in (sample, *samples):
            if (survey := recognise(tasks, run)).target:
                break
        return replace(survey, shots=[])

    def _search_in_other_styles(self) -> None:
        """A camera may see the markers in a way of its own, as a thermal one sees black and white swapped."""
        known = self._survey.target
        if known is None or not known.learns:
            return
        for camera, footage in self._footage.items():
            if any(sighting.legend for shot in self._shots(camera) for sighting in shot.sightings):
                continue
            blank = self._named or of_any_size(known.kind)
            own = study(blank, footage.sample(SAMPLE_SIZE), self._workers.quietly)
            if own not in (blank, known):
                self._targets[camera] = own
                del self._stills[camera]
                self._frames |= {clip: {} for clip in footage.clips}
                self.search([take for take in self.takes if camera in take.clips])

    def _total(self, takes: Sequence[Take]) -> int:
        stills = sum(own.stills.total for camera, own in self._footage.items() if camera not in self._stills)
        return stills + sum(len(take.stretches()) * len(take.clips) for take in takes)

    def _still_tasks(self) -> Iterator[tuple[str, Clip | None, Task]]:
        for camera, footage in self._footage.items():
            if camera not in self._stills:
                self._stills[camera] = list(footage.unreadable)
                yield from ((camera, None, task) for task in footage.stills.tasks(self._targets[camera]))

    def _frame_tasks(self, take: Take) -> Iterator[tuple[str, Clip | None, Task]]:
        self._ticks[take] = []
        for tick, photos in take.sharp_instants():
            self._ticks[take].append(tick)
            for camera, photo in photos.items():
                clip, (index,) = take.clips[camera], take.frames_of(camera, [tick])
                shot = self._frames[clip].get(index) or frame_of(clip.shot, index)
                yield camera, clip, Task(self._targets[camera], shot, photo)

    def _shots(self, camera: str) -> list[Shot]:
        shots = list(self._stills[camera])
        for clip in self._footage[camera].clips:
            shots += self._frames[clip].values() or [clip.shot.left_out(NO_FRAMES)]
        return shots

    def _frames_by_tick(self, take: Take, cameras: Iterable[str]) -> Frames:
        ticks, frames = self._ticks[take], {}
        for camera in (camera for camera in cameras if camera in take.clips):
            searched = self._frames[take.clips[camera]]
            indices = zip(ticks, take.frames_of(camera, ticks), strict=True)
            frames[camera] = {tick: searched[index] for tick, index in indices if index in searched}
        return frames
