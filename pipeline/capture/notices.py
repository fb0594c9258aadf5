"""What the user must know about the source before the first photo."""

from __future__ import annotations

from ...detection import DetectionError
from ...detection.inputs.stream_connection import Size
from ...detection.inputs.stream_source import Source
from .album import Album

_UNLOCKED = {"camera": "would not lock its focus", "stream": "cannot have its focus locked from here"}


def check_size(source: Source, delivered: Size, album: Album) -> None:
    if album.size not in (None, delivered):
        raise DetectionError(
            f"{other_size(source.name, delivered, album.size)} To start anew, give -o another folder."
        )


def other_size(name: str, delivered: Size, of_photos: Size) -> str:
    return (
        f"The frames of {name} are {_spelled(delivered)}, but the photos so far are {_spelled(of_photos)}. "
        "A calibration holds for one size, so set the camera back to that."
    )


def notices(source: Source, asked: Size | None, delivered: Size, focus_locked: bool) -> list[str]:
    found = []
    if asked not in (None, delivered):
        found.append(
            f"--size {_spelled(asked)} was ignored: the frames of {source.name} are {_spelled(delivered)}, "
            "and the calibration will hold for that size."
        )
    if source.kind != "recording" and not focus_locked:
        found.append(
            f"The {source.kind} {_UNLOCKED[source.kind]}. If it has autofocus, turn that off yourself."
        )
    return found


def _spelled(size: Size) -> str:
    return "{}x{}".format(*size)
