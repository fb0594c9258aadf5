"""The command as a process: its start, and its time and memory on many photos."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import cv2
from measuring import COMMAND, Job, race_commands, time_and_memory

SAMPLES = Path(__file__).parents[1] / "images"


def jobs(data: Path | None) -> Iterator[Job]:
    ours, peer = [COMMAND, "--help"], [sys.executable, "-c", "import cv2, scipy.optimize"]
    yield "lenswright --help", *race_commands(ours, peer, 7), 0.5


def growth() -> Iterator[tuple[str, float, float]]:
    few, many = (_on_copies(count, 1)[0] for count in (100, 1000))
    yield "detect, time for 1,000 photos over 100", many / few, 12
    if sys.platform == "linux":
        yield "calibrate, peak GB for 200 photos of 12 MP", _on_copies(200, 4, "calibrate")[1], 1


def _on_copies(count: int, scale: int, command: str = "detect") -> tuple[float, float]:
    """Seconds and peak gigabytes for enlarged copies of the sample photos, each a little different."""
    photos = [cv2.resize(cv2.imread(str(path)), None, fx=scale, fy=scale) for path in SAMPLES.glob("*.jpg")]
    with tempfile.TemporaryDirectory() as folder:
        for index in range(count):
            photo = photos[index % len(photos)]
            photo[:16, :16] = 2 * (index // len(photos))
            cv2.imwrite(f"{folder}/{index}.jpg", photo)
        return time_and_memory(command, folder, "-o", f"{folder}/out")
