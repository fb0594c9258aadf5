"""Of lenswright's own files, only a calibration is worth keeping: the others can be made again from it."""

from __future__ import annotations

import re
from pathlib import Path

# The version is the first entry, and the verdict follows the camera's few numbers. A rig's comes at once.
_HEAD_BYTES = 1 << 20
_CALIBRATION = re.compile(rb'(?s)\{\s*"format_version":.*?"verdict": "(\w+)"')


def is_worth_keeping(outgoing: Path, previous: Path) -> bool:
    """Whether `outgoing` is a calibration that should take the place of the one kept as `previous`."""
    verdict = _verdict(outgoing)
    if verdict == "unusable":
        # Or a second bad run would push out the last good calibration.
        return _verdict(previous) in (None, "unusable")
    return verdict is not None


def _verdict(file: Path) -> str | None:
    """None for any file but a fitted calibration, such as a bare camera."""
    if not file.is_file():
        return None
    with file.open("rb") as content:
        found = _CALIBRATION.match(content.read(_HEAD_BYTES))
    return found[1].decode() if found else None
