"""The tools whose files are read or written. Recognition, help texts and messages are built from here."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module

from ..errors import FileError
from .tool import CameraWriter, MapWriter, Reader, RigWriter, Tool

# The modules in `tools`, in the order in which users see them and their readers are asked.
MODULES = [
    "npz",
    "opencv",
    "stmap",
    "ffmpeg",
    "ros",
    "ros_ini",
    "colmap",
    "basalt",
    "gyroflow",
    "kalibr",
    "mrcal",
    "orbslam",
    "vins",
    "metashape",
    "nerf",
    "anipose",
]


def tools() -> list[Tool]:
    return [import_module(f".tools.{module}", __package__).TOOL for module in MODULES]


def readers() -> list[Reader]:
    return [tool.reader for tool in tools() if tool.reader]


def writers() -> dict[str, MapWriter | CameraWriter]:
    """By name, those of maps first."""
    found = [writer for tool in tools() for writer in tool.writers]
    found.sort(key=lambda writer: isinstance(writer, CameraWriter))
    return {writer.name: writer for writer in found}


def rig_writers() -> dict[str, MapWriter | RigWriter]:
    """By name. Every format of maps can hold a rectified pair's."""
    of_maps = [writer for writer in writers().values() if isinstance(writer, MapWriter)]
    found: list[MapWriter | RigWriter] = [*of_maps, *(tool.rig_writer for tool in tools() if tool.rig_writer)]
    return {writer.name: writer for writer in found}


def format_named(name: object) -> str:
    """As the writers spell it."""
    of_cameras = writers()
    of_rigs_alone = [own for own in rig_writers() if own not in of_cameras]
    known = [*of_rigs_alone, *of_cameras]
    known.sort(key=lambda own: not isinstance(of_cameras.get(own), MapWriter))
    if not isinstance(name, str) or name.strip().lower() not in known:
        raise FileError(f"Unknown format {name!r:.60}. Choose from {', '.join(known)}.")
    return name.strip().lower()


def find_writer(name: str) -> MapWriter | CameraWriter:
    if (name := format_named(name)) not in writers():
        raise FileError(f"The format {name} holds a rig, not one camera. Give a rig.json, without --camera.")
    return writers()[name]


def find_rig_writer(name: str) -> MapWriter | RigWriter:
    if (name := format_named(name)) not in rig_writers():
        raise FileError(
            f"The format {name} is written for one camera, not for a rig. Choose a camera with --camera, "
            f"or one of {', '.join(rig_writers())}."
        )
    return rig_writers()[name]


def alternatives(choices: Iterable[str]) -> str:
    """As in "a, b or c"."""
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last
