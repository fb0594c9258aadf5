"""Finds the cameras in a folder, or among files that were given together."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ..inputs.corner_files.reading import is_corner_file
from ..inputs.paths import InputFiles, expand_inputs
from .camera_names import FEWEST_PHOTOS, cameras_among, default_names, in_usual_order, marker_of

# Recording tools nest a camera's files two or three folders down. Deeper, a wrong path would search a disk.
_MAX_DEPTH = 4

Cameras = dict[str, list[Path]]


def cameras_in(folder: Path, depth: int = _MAX_DEPTH) -> Cameras:
    """Each camera's files. Empty unless there are several cameras."""
    files = expand_inputs([folder])
    here = cameras_of(files)
    # A left.png and a right.png may be snapshots beside the cameras' folders.
    if any(len(own) >= FEWEST_PHOTOS for own in here.values()) or (here and files.videos):
        return _in_usual_order(here)
    return _in_usual_order(_in_subfolders(files, depth) or _one_each(_corner_files(files)) or here)


def _in_subfolders(files: InputFiles, depth: int) -> Cameras:
    held = {sub: own for sub in _subfolders(files) if depth and (own := files_below(sub, depth - 1))}
    if len(held) == 1:
        return cameras_in(next(iter(held)), depth - 1)
    # A subfolder with several cameras of its own is one session of the rig, or holds results.
    single = {sub: own for sub, own in held.items() if len({marker_of(_below(sub, p)) for p in own}) == 1}
    if len(single) > 1:
        return dict(zip(default_names([str(sub) for sub in single]), single.values(), strict=True))
    return cameras_of(expand_inputs(path for own in held.values() for path in own))


def cameras_of(files: InputFiles) -> Cameras:
    """By the names of photos and videos, in the order in which they appear."""
    if groups := cameras_among([str(path.absolute()) for path in files.photos]):
        return {name: [files.photos[index] for index in own] for name, own in groups.items()}
    takes: Cameras = {}
    for video in files.videos:
        takes.setdefault(marker_of(video.name) or marker_of(video.parent.name), []).append(video)
    if len(takes) > 1 and "" not in takes:
        return takes
    return _one_each(files.videos)


def files_below(folder: Path, depth: int = _MAX_DEPTH) -> list[Path]:
    """One camera's photos, videos or corner files: those in the folder, or else those further down."""
    files = expand_inputs([folder])
    if files.videos and len(files.photos) < FEWEST_PHOTOS:
        return files.videos
    if len(files.photos) >= FEWEST_PHOTOS:
        return [*files.photos, *files.videos]
    below = [path for sub in _subfolders(files) if depth for path in files_below(sub, depth - 1)]
    media = [path for path in below if not is_corner_file(path)]
    found = media or _corner_files(files) or below
    # A photo or two are strays, except in a folder that is plainly a camera's.
    return found or (files.photos if marker_of(folder.name) else [])


def _corner_files(files: InputFiles) -> list[Path]:
    return list(filter(is_corner_file, files.sidecars))


def _one_each(paths: Sequence[Path]) -> Cameras:
    if len(paths) < 2:
        return {}
    return {name: [path] for name, path in zip(default_names(list(map(str, paths))), paths, strict=True)}


def _subfolders(files: InputFiles) -> list[Path]:
    return [path for path in files.sidecars if path.is_dir() and not _is_rectified(path)]


def _is_rectified(folder: Path) -> bool:
    """What `rectify` wrote shows the board too, but through no real lens."""
    return os.path.isfile(folder / "rectified.yml")  # noqa: PTH113 - never raises


def _below(folder: Path, path: Path) -> str:
    return str(path.relative_to(folder))


def _in_usual_order(cameras: Cameras) -> Cameras:
    return {name: cameras[name] for name in in_usual_order(list(cameras))}
