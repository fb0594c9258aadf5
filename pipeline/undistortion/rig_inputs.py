"""Which of the files given to `rectify` are whose. They are grouped as `rig` groups them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...detection import DetectionError
from ...detection.inputs.halves import SPLITS
from ...detection.inputs.paths import expand_inputs
from ...detection.inputs.photos import photo_size
from ...detection.inputs.video import read_frame
from ...detection.rigs.camera_names import default_names, in_usual_order, marker_of
from ...detection.rigs.cameras import CameraInput, camera_inputs
from ..errors import FileError
from ..rig.record import RigRecord
from .half_frame import HalfFrame


@dataclass(frozen=True)
class Source:
    label: str
    """What the input is called. It differs from the camera's name if the two were matched by order."""
    paths: list[str]
    part: HalfFrame | None = None


def sources_of(
    rig: RigRecord, pair: Sequence[str], inputs: list[str], split: str | None
) -> dict[str, Source]:
    """For both cameras of the pair, or for one if only it is given by name."""
    groups = _groups(rig, pair[0], inputs, split)
    labels = _by_name_or_order(rig, pair, groups)
    is_lone_camera = len(groups) == 1 and labels.keys() & set(pair)
    if not (is_lone_camera or labels.keys() >= set(pair)):
        raise FileError(
            f"Cannot tell which of the inputs ({', '.join(groups)}) are those of {pair[0]} and {pair[1]}. "
            f"Name them, as in {pair[0]}=INPUT {pair[1]}=INPUT, or give --split if each frame holds both."
        )
    chosen = {name: (labels[name], groups[labels[name]]) for name in pair if name in labels}
    return {
        name: Source(label, list(map(str, own.paths)), _part(own, rig.cameras[name].image_size))
        for name, (label, own) in chosen.items()
    }


def _groups(rig: RigRecord, first: str, inputs: list[str], split: str | None) -> dict[str, CameraInput]:
    """Each camera's files, by the label of its input."""
    groups = _subfolders(rig, inputs) or camera_inputs(inputs)
    first_group = next(iter(groups.values()))
    if split := split or _evident_split(rig, first, _size_of_first(first_group)):
        return camera_inputs(inputs, split)
    if len(groups) == 1 and not _by_name(rig, groups):
        return _few_files(first_group) or groups
    return groups


def _by_name_or_order(
    rig: RigRecord, pair: Sequence[str], groups: Mapping[str, CameraInput]
) -> dict[str, str]:
    """Inputs of other names go in order to the rest of the pair, or of the rig, if they are as many."""
    labels = _by_name(rig, groups)
    unmatched = [label for label in groups if label not in labels.values()]
    for cameras in (pair, list(rig.cameras)):
        missing = [name for name in cameras if name not in labels]
        if len(missing) == len(unmatched):
            return labels | dict(zip(missing, unmatched, strict=True))
    return labels


def _by_name(rig: RigRecord, groups: Mapping[str, CameraInput]) -> dict[str, str]:
    """From cameras' names to the labels of their inputs."""
    labels = {label.casefold(): label for label in groups}
    return {name: labels[name.casefold()] for name in rig.cameras if name.casefold() in labels}


def _subfolders(rig: RigRecord, inputs: list[str]) -> dict[str, CameraInput]:
    """Those that are named like the rig's cameras. Unlike in calibrating, one photo in each is enough."""
    if len(inputs) > 1 or not Path(inputs[0]).is_dir():
        return {}
    folders = {path.name: path for path in expand_inputs(inputs).sidecars if path.is_dir()}
    named = {name: folders[name] for name in rig.cameras if name in folders}
    return camera_inputs(named) if len(named) > 1 else {}


def _few_files(given: CameraInput) -> dict[str, CameraInput]:
    """Photos that are too few for their names to show a pattern, such as a single pair."""
    photos = expand_inputs(given.paths).photos
    marked: dict[str, list[Path]] = {}
    for photo in photos:
        marked.setdefault(marker_of(photo.name) or marker_of(photo.parent.name), []).append(photo)
    if len(marked) > 1 and "" not in marked:
        return {label: CameraInput(marked[label]) for label in in_usual_order(list(marked))}
    # Two photos in one folder may as well be two of one camera.
    if len(photos) == len(given.paths) == 2 and not any(marked):
        return dict(zip(default_names(list(map(str, photos))), map(CameraInput, photos), strict=True))
    return {}


def _evident_split(rig: RigRecord, name: str, frame_size: tuple[int, int] | None) -> str | None:
    """The way in which the rig's own frames were split, if these have the size of two eyes too."""
    observations = rig.calibrations[name].observations
    half = next((view.half for view in observations.views if view.half), None) if observations else None
    if half and frame_size and HalfFrame(half, frame_size).size == rig.cameras[name].image_size:
        return next(split for split, halves in SPLITS.items() if half in halves)
    return None


def _part(given: CameraInput, size: tuple[int, int]) -> HalfFrame | None:
    if (half := given.half) is None:
        return None
    # A frame with an odd side has a line between its halves.
    as_found = HalfFrame(half, _size_of_first(given) or (0, 0))
    return as_found if as_found.size == size else HalfFrame.of_size(half, size)


def _size_of_first(given: CameraInput) -> tuple[int, int] | None:
    """Of the first photo or video that can be read."""
    files = expand_inputs(given.paths)
    for photo in files.photos:
        with suppress(DetectionError):
            return photo_size(photo)
    for video in files.videos:
        with suppress(DetectionError):
            height, width = read_frame(video, 0).shape[:2]
            return width, height
    return None
