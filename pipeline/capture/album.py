"""The photos of a capture. The files are its only state, so that it can go on after any interruption."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import cv2

from ...detection import DetectionError, Observations
from ...detection.inputs.paths import list_folder
from ...detection.inputs.photos import Photo
from ...detection.inputs.stream import Frame
from ...detection.sets.assembly import assemble
from ...detection.sets.recognition import Survey, recognise, study
from ...detection.sets.search import search
from ...detection.sets.shots import Shot, Task, examine
from ...detection.sets.tasks import Sources
from ...detection.support.parallel import Workers
from ...detection.targets.registry import default_target
from ...detection.targets.sighting import Sighting
from ...detection.targets.target import Target
from ..errors import FileError
from ..files import discard, write_file
from ..selection.screening import FEWEST_VIEWS

FOLDER = "photos"
_NAME = re.compile(r"capture([0-9]{4,9})\.png")
_WORKERS = Workers(jobs=1)


class Album:
    def __init__(self, output: Path, named: Target | None) -> None:
        self.folder, self._named = output / FOLDER, named
        self._survey = Survey(named)
        self.shots: list[Shot] = []
        self.paths = [path for path in self._files() if _NAME.fullmatch(path.name) and path.is_file()]
        try:
            self._search_photos()
        except DetectionError as error:
            raise DetectionError(
                f"Cannot go on from the photos in {self.folder}. {error} "
                "To start anew, give -o another folder."
            ) from None

    @property
    def size(self) -> tuple[int, int] | None:
        return next((shot.size for shot in self.shots if shot.sightings), None)

    @property
    def sightings(self) -> list[Sighting]:
        return [shot.sightings[0] for shot in self.shots if shot.sightings]

    def suits(self, size: tuple[int, int]) -> bool:
        """Whether a frame of this size may join the photos."""
        return self.size in (None, size)

    def look(self, frame: Frame) -> Shot:
        """What a frame shows of the board. Until there is a photo, that may be any kind of board."""
        task = Task(self._survey.target or default_target(), Shot("frame"), Photo(frame.pixels))
        shot = examine(task) if self._survey.target else task.shot
        board_is_open = not self.paths and (self._named is None or self._named.learns)
        if board_is_open and not shot.sightings:
            self._survey = self._survey_of(task)
            if self._survey.target:
                shot = examine(replace(task, target=self._survey.target))
        if len(self.paths) < FEWEST_VIEWS and not self._named and (target := self._survey.target):
            # The first photos say what the board is, so none of them may be of a tiled floor.
            shot = replace(shot, sightings=tuple(filter(target.is_plausible, shot.sightings)))
        return shot

    def observations(self, *further: Shot) -> Observations:
        """In squares, and numbered alike."""
        return assemble([*self.shots, *further], self._survey, square=1.0, unit=None)

    def add(self, frame: Frame, shot: Shot) -> None:
        numbers = [int(match[1]) for path in self._files() if (match := _NAME.fullmatch(path.name))]
        path = self.folder / f"capture{max(numbers, default=0) + 1:04}.png"
        encoded, content = cv2.imencode(".png", frame.pixels)
        if not encoded:
            raise FileError(f"Cannot write {path}: the frame is not an ordinary picture. Try another source.")
        write_file(path, content.tobytes())
        self.paths.append(path)
        self.shots.append(replace(shot, name=path.name, source=str(path.absolute())))
        if 1 < len(self.paths) <= FEWEST_VIEWS and not self._named:
            # Several photos tell the kind of board better than the first frame did.
            self._search_photos()

    def remove_last(self) -> None:
        discard(self.paths[-1])
        del self.paths[-1], self.shots[-1]

    def _survey_of(self, task: Task) -> Survey:
        if self._named:
            return Survey(study(self._named, [task], _WORKERS.quietly))
        return recognise([task], _WORKERS.quietly)

    def _files(self) -> list[Path]:
        return list_folder(self.folder) if self.folder.is_dir() else []

    def _search_photos(self) -> None:
        if self.paths:
            sources = Sources(self.paths, [], [], default_target())
            self.shots, self._survey = search(sources, self._named, Workers())
