"""Takes the photos from a recording, with nobody watching."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...detection import DetectionError
from ...detection.inputs.stream import Frame, recorded
from .session import Reason, Session

# Seconds between the frames that are searched: about as often as a live camera's are.
_INTERVAL = 0.1


def frames_of(path: Path) -> Iterator[Frame]:
    return recorded(path, _INTERVAL)


def first_frame(path: Path) -> Frame:
    for frame in frames_of(path):
        return frame
    raise DetectionError(f"{path}: none of its frames can be decoded. Convert it to H.264 in MP4.")


def run_through(path: Path, session: Session) -> None:
    """Nobody can be asked to hold still, so if the pauses give too little, sharp frames make up the rest."""
    for wait_for_stillness in (True, False):
        board_was_seen = False
        for frame in frames_of(path):
            session.search(frame)
            board_was_seen |= session.sighting is not None
            if session.judge(frame, wait_for_stillness=wait_for_stillness) is Reason.TAKEN:
                session.take()
        if not board_was_seen or (session.estimate and session.estimate.is_enough):
            return
