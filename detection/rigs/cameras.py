"""From the caller's arguments to a name and an input for each camera."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from string import digits
from typing import Any

import numpy as np

from ..arguments import is_path, is_single
from ..errors import DetectionError
from ..inputs.corner_files.reading import is_corner_file, vnl_photos
from ..inputs.corner_files.vnl import photos_of_each_camera
from ..inputs.halves import SPLITS, Half
from ..inputs.paths import expand_inputs
from ..support.limits import MAX_VIEWS
from .camera_names import cameras_among, default_names, in_usual_order
from .discovery import cameras_in, cameras_of, files_below

# Names become the names of files, in which these are refused somewhere.
_UNFIT_IN_NAME = re.compile(r"[/\\\x00-\x1f]")
_REMEDY = 'Give one input for each camera, as in {"left": "left/", "right": "right/"}.'


@dataclass(frozen=True, eq=False)
class CameraInput:
    given: Any
    """What `calibrate` would take."""
    half: Half | None = None
    """The part of each frame that is this camera's."""
    listed: frozenset[str] | None = None
    """This camera's photos in a corner file that lists several cameras'."""
    discovered: bool = False
    """Whether it was found in a folder, so that nobody said that it is a camera."""

    @property
    def paths(self) -> list[str | os.PathLike[str]]:
        items = self.given if isinstance(self.given, list | tuple) else [self.given]
        return [item for item in items if is_path(item)]


Named = list[tuple[str, CameraInput]]


def camera_inputs(cameras: Any, split: object = None) -> dict[str, CameraInput]:
    """The reference first. There may be only one camera."""
    if split is not None and not (isinstance(split, str) and split in SPLITS):
        raise DetectionError(f"--split is {' or '.join(SPLITS)}, not {split!r}.")
    if isinstance(cameras, Mapping):
        named = [(name, _camera(given)) for name, given in cameras.items()]
    else:
        named = _from_arguments(cameras, is_split=split is not None)
    _check_names([name for name, _ in named])
    _check_distinct(named)
    if split is None:
        return dict(named)
    return {
        f"{name}-{half}" if len(named) > 1 else half: replace(camera, half=half)
        for name, camera in named
        for half in SPLITS[split]
    }


def _from_arguments(cameras: Any, *, is_split: bool) -> Named:
    is_many = not is_single(cameras) and not isinstance(cameras, bytes | io.IOBase)
    items = list(islice(cameras, 2 * MAX_VIEWS)) if is_many else [cameras]
    if not items:
        raise DetectionError(f"No camera was given. {_REMEDY}")
    arguments = [_name_and_input(item) for item in items]
    if not any(name for name, _ in arguments):
        if is_split or all(isinstance(item, np.ndarray) and is_single(item) for item in items):
            return [("frames", _camera(items[0] if len(items) == 1 else items))]
        if len(items) == 1 and is_path(items[0]):
            return _within(items[0])
    return _one_by_one(_without_strays(arguments))


def _name_and_input(item: Any) -> tuple[str | None, Any]:
    """A path that exists is a path, whatever it holds: exposure=10/ is no camera called "exposure"."""
    if not isinstance(item, str):
        return None, item
    name, equals, rest = item.partition("=")
    if not equals or not name or _UNFIT_IN_NAME.search(name) or _exists(item):
        return None, item
    return name, rest


def _within(path: str | os.PathLike[str]) -> Named:
    """The cameras of a folder, a glob or mrgingham's list, or else the one camera that it is."""
    files = expand_inputs([path])
    if (folder := _folder(path)) is not None:
        found = cameras_in(folder)
    elif subfolders := [match for match in files.sidecars if match.is_dir() and not files.photos]:
        return _one_by_one([(None, sub) for sub in subfolders if files_below(sub)] or [(None, path)])
    elif len(corner_files := list(filter(is_corner_file, files.others))) > 1:
        return _one_by_one([(None, file) for file in corner_files])
    else:
        found = cameras_of(files)
    if found:
        return [(name, CameraInput(found[name], discovered=True)) for name in in_usual_order(list(found))]
    return _one_by_one([(None, path)])


def _one_by_one(arguments: Sequence[tuple[str | None, Any]]) -> Named:
    """Each argument is a camera, but for the photos of a glob that the shell expanded."""
    photos = {i: given for i, (name, given) in enumerate(arguments) if name is None and _is_photo(given)}
    cameras: Named = []
    unnamed: dict[int, str] = {}
    for index, (name, given) in enumerate(arguments):
        if index in photos:
            if index != next(iter(photos)):
                continue
            given = list(photos.values())
            several = [(own, CameraInput(paths)) for own, paths in cameras_of(expand_inputs(given)).items()]
        else:
            several = [] if name else _in_one_list(_camera(given), is_alone=len(arguments) == 1)
        if not several and not name:
            unnamed[len(cameras)] = _label(given) or f"cam{len(cameras)}"
        cameras += several or [(name or "", _camera(given))]
    defaults = dict(zip(unnamed, default_names(list(unnamed.values())), strict=True))
    return [(defaults.get(index, name), camera) for index, (name, camera) in enumerate(cameras)]


def _label(given: Any) -> str:
    """The path, or what several have in common. Empty for what is in memory."""
    paths = [os.fspath(path) for path in CameraInput(given).paths]
    beginning = os.path.commonprefix(paths)  # noqa: RUF071 - the start of a file's name counts too
    return beginning if len(paths) == 1 else beginning.rstrip(digits)


def _in_one_list(camera: CameraInput, *, is_alone: bool) -> Named:
    """The cameras of a .vnl file, if it has several. Beside other cameras, its names must leave no doubt."""
    photos = vnl_photos(Path(camera.paths[0])) if len(camera.paths) == 1 else []
    groups = cameras_among(photos) if photos and (is_alone or photos_of_each_camera(photos)) else {}
    return [
        (name, replace(camera, listed=frozenset(photos[index] for index in groups[name])))
        for name in in_usual_order(list(groups))
    ]


def _camera(given: Any) -> CameraInput:
    if isinstance(given, Iterator) and not isinstance(given, io.IOBase):
        given = list(islice(given, MAX_VIEWS + 1))
    if (folder := _folder(given)) is not None:
        given = files_below(folder) or given
    return CameraInput(given)


def _without_strays(arguments: list[tuple[str | None, Any]]) -> list[tuple[str | None, Any]]:
    """A shell's wildcard brings along whatever lies beside the cameras' files."""
    kept = [(name, given) for name, given in arguments if name or not _is_stray(given)]
    folders = {Path(given).parent for name, given in kept if name is None and is_path(given)}
    strays = [given for name, given in arguments if not name and _is_stray(given)]
    return kept if len(kept) > 1 and all(Path(stray).parent in folders for stray in strays) else arguments


def _is_stray(given: Any) -> bool:
    """A file that is no input of any kind. One that should be a corner file is told what it lacks."""
    if not is_path(given) or not os.path.isfile(given):  # noqa: PTH113 - never raises
        return False
    return bool(expand_inputs([given]).others) and not is_corner_file(Path(given))


def _check_names(names: Sequence[Any]) -> None:
    seen = set()
    for name in names:
        if not isinstance(name, str) or not name.strip(" .") or _UNFIT_IN_NAME.search(name):
            raise DetectionError(f"{name!r} cannot be a camera's name. Use a word, such as 'left' or 'cam0'.")
        if name.casefold() in seen:
            raise DetectionError(
                f"Two cameras are called {name!r}. Give each its own name, as in left=INPUT right=INPUT."
            )
        seen.add(name.casefold())


def _check_distinct(named: Named) -> None:
    owners: dict[object, str] = {}
    for name, camera in named:
        files = frozenset(map(os.path.realpath, camera.paths))
        if files and (owner := owners.setdefault((files, camera.listed), name)) != name:
            raise DetectionError(
                f"The cameras {owner} and {name} are given the same files. Give each its own; or if each "
                "frame holds two eyes, give them once, with --split."
            )


def _is_photo(given: Any) -> bool:
    return is_path(given) and os.path.isfile(given) and bool(expand_inputs([given]).photos)  # noqa: PTH113


def _folder(given: Any) -> Path | None:
    path = os.path.expanduser(given) if is_path(given) else ""  # noqa: PTH111 - pathlib raises on ~unknown
    return Path(path) if os.path.isdir(path) else None  # noqa: PTH112 - never raises


def _exists(path: str) -> bool:
    try:
        expand_inputs([path])
    except DetectionError:
        return False
    return True
