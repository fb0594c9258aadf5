"""What `capture` was told to read: a camera, a stream or a recording."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from ..errors import DetectionError
from ..support.limits import unreadable

_SCHEME = re.compile(r"([a-z][a-z0-9+]+)://", re.IGNORECASE)
# A password may hold any character, so a host is named only where it cannot be a piece of one.
_PLAIN_HOST = re.compile(r"(?:[^/?#]*@)?((?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::\d+)?)(?:[/?#][^@]*)?")
_CHOICES = "Give a camera's number such as 0, a device such as /dev/video0, a stream's URL, or a video file."


@dataclass(frozen=True)
class Source:
    kind: Literal["camera", "stream", "recording"]
    name: str
    """For messages. Of a URL, only the scheme and the host: cameras also take passwords in the path."""
    address: int | str = field(repr=False)
    """For OpenCV."""


def parse_source(text: str) -> Source:
    if re.fullmatch(r"[0-9]{1,4}", text):
        return Source("camera", f"camera {int(text)}", int(text))
    if scheme := _SCHEME.match(text):
        host = _PLAIN_HOST.fullmatch(text[scheme.end() :])
        if text != text.encode(errors="replace").decode():
            raise DetectionError("The stream's URL is not valid Unicode. Write its odd bytes as %XX.")
        return Source("stream", scheme[0] + host[1] if host else f"the {scheme[1]} stream", text)
    # It may be a mistyped URL.
    shown = "SOURCE" if not text or re.search(r"[@=]|:/", text) else text
    path = Path(text)
    try:
        if path.is_char_device():
            return Source("camera", text, text)
        if path.is_file():
            return Source("recording", text, text)
        problem = "is not a video" if text and path.exists() else "does not exist"
    except OSError as error:
        raise unreadable(Path(shown), error) from None
    raise DetectionError(f"{shown} {problem}. {_CHOICES}")
