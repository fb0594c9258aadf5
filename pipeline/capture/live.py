"""The loop of a live capture. It alone changes the session; the page sends commands and reads its state."""

from __future__ import annotations

import queue
import time
from collections.abc import Callable, Sequence
from typing import Any

from ...detection import DetectionError
from ...detection.inputs.stream import Frame, Stream
from ...distortion import ModelError
from ..errors import CalibrationError, FileError
from ..result import Calibration
from ..selection.screening import FEWEST_VIEWS
from ..summary import accuracy
from . import guidance
from .notices import other_size
from .preview import Preview
from .session import Reason, Session

COMMANDS = "take", "undo", "finish", "more", "close"

# Seconds: between searches, which leaves time for the preview; without a frame, until that is a stall;
# and without a frame or an open page, until nobody is taken to come back.
_SEARCH_INTERVAL, _STALLED, _ABANDONED = 0.08, 2.0, 30.0
# Seconds between looks at a stream of the wrong size. Each may cost a connection.
_ASK_EVERY = 3.0


class Live:
    def __init__(
        self,
        stream: Stream,
        session: Session,
        calibrate: Callable[[], Calibration],
        warn: Callable[[str], None],
        notices: Sequence[str],
    ) -> None:
        """`calibrate` fits the saved photos and writes the results. `notices` stay on the page."""
        self.stream, self.preview = stream, Preview()
        self._session, self._calibrate, self._warn = session, calibrate, warn
        session.has_true_size = stream.has_true_size
        self._commands: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._watched = self._asked = time.monotonic()
        self._searched = -1
        self.result: Calibration | None = None
        """Of the photos as they are."""
        self._state: dict[str, Any] = {"source": stream.source.name, "notices": list(notices)}
        self._show(phase="collecting", status="", nudge="", corners=[], trouble="", refusal="", result=None)
        self._show(size=session.album.size or stream.newest.size, **guidance.progress(session))

    def state(self) -> dict[str, Any]:
        """For any thread."""
        self._watched = time.monotonic()
        return self._state

    def send(self, command: str) -> None:
        """For any thread."""
        self._commands.put(command)

    def run(self) -> None:
        """Until the page says close, or both the source and the page are gone."""
        while time.monotonic() - max(self._watched, self.stream.newest.time) < _ABANDONED:
            started = time.monotonic()
            self._follow(self.stream.newest)
            try:
                command = self._commands.get(timeout=max(0, started + _SEARCH_INTERVAL - time.monotonic()))
            except queue.Empty:
                continue
            if command == "close":
                return
            self._obey(command)
        self._warn(f"Giving up on {self.stream.source.name}.")
        self.result = self.result or self._calibrate()

    def _follow(self, frame: Frame) -> None:
        trouble = self._trouble(frame)
        if trouble and trouble != self._state["trouble"]:
            self._warn(trouble)
        self._show(trouble=trouble)
        if trouble and not self._session.album.suits(frame.size):
            self._ask_for_size(frame)
        if trouble or self.result:
            self._session.lose_sight()
            self._show(corners=[], status="", nudge="")
        elif frame.number != self._searched:
            self._searched = frame.number
            self._session.search(frame)
            reason = self._session.judge(frame)
            corners = guidance.corners_of(self._session.sighting)
            nudge = guidance.nudge(self._session, frame.size)
            self._show(size=frame.size, corners=corners, status=reason.value, nudge=nudge)
            if reason is Reason.TAKEN:
                self._obey("take")

    def _ask_for_size(self, frame: Frame) -> None:
        """The stream may hide its return to the right size, too."""
        if time.monotonic() - self._asked > _ASK_EVERY:
            self.stream.has_true_size(frame)
            self._asked = time.monotonic()

    def _trouble(self, frame: Frame) -> str:
        name, size = self.stream.source.name, self._session.album.size
        if time.monotonic() - frame.time > _STALLED:
            return f"No picture comes from {name}. Trying again; the photos so far are saved."
        if size not in (None, frame.size):
            return other_size(name, frame.size, size)
        return ""

    def _obey(self, command: str) -> None:
        self._show(refusal="")
        try:
            if command == "more":
                self.result = None
            elif self.result is None:
                {"take": self._take, "undo": self._session.undo, "finish": self._finish}[command]()
        except (CalibrationError, DetectionError, ModelError, FileError) as error:
            if command == "take" and isinstance(error, FileError):
                # Going on would look like progress while nothing is saved.
                raise
            self._warn(str(error))
            self._show(refusal=str(error))
        self._show(phase="done" if self.result else "collecting", **guidance.progress(self._session))

    def _take(self) -> None:
        # The corners would stand still on a moving picture while the fit runs.
        self._show(corners=[], nudge="", status=Reason.TAKEN.value if self._session.sighting else "")
        if not self._session.take():
            self._show(status="", refusal="No photo was taken: the picture shows no usable board.")

    def _finish(self) -> None:
        if len(self._session.album.paths) < FEWEST_VIEWS:
            self._show(refusal=f"A calibration needs at least {FEWEST_VIEWS} photos.")
            return
        self._show(phase="calibrating", corners=[], status="", nudge="")
        self.result = result = self._calibrate()
        self.preview.set_camera(result.camera, self.stream.newest)
        findings = [finding.message for finding in result.findings if finding.severity != "note"]
        self._show(result={"verdict": result.verdict, "accuracy": accuracy(result), "findings": findings})

    def _show(self, **changes: Any) -> None:
        # A new dict each time, so that another thread never sees half a change.
        self._state = self._state | changes
