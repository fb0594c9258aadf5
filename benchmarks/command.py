"""The command as a process: its start, its stages, and its time and memory on many photos."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
from measuring import Job, race

SAMPLES = Path(__file__).parents[1] / "images"
COMMAND = str(Path(sys.executable).with_name("lenswright"))
STAGES = ("imports", "detection", "fit", "verdict", "saving", "drawing")
_run = partial(subprocess.run, check=True, capture_output=True)


def jobs(data: Path | None) -> Iterator[Job]:
    ours, peer = [COMMAND, "--help"], [sys.executable, "-c", "import cv2, scipy.optimize"]
    yield "lenswright --help", *race(partial(_run, ours), partial(_run, peer)), 0.5


def stages(data: Path | None) -> Iterator[tuple[str, list[float]]]:
    """Seconds for each of STAGES in a fresh process, the best of three. Drawing includes its imports."""
    for folder in [data / "photos" / name for name in ("opencv-left", "gopro")] if data else [SAMPLES]:
        runs = [
            json.loads(_run([sys.executable, Path(__file__).with_name("stages.py"), folder]).stdout)
            for _ in range(3)
        ]
        yield folder.name, min(runs, key=sum)


def growth() -> Iterator[tuple[str, float, float]]:
    few, many = (_on_copies(count, 1)[0] for count in (100, 1000))
    yield "detect, time for 1,000 photos over 100", many / few, 12
    if sys.platform == "linux":
        yield "calibrate, peak GB for 200 photos of 12 MP", _on_copies(200, 4, "calibrate")[1], 1


def _on_copies(count: int, scale: int, command: str = "detect") -> tuple[float, float]:
    """Seconds and peak gigabytes for enlarged copies of the sample photos, each a little different."""
    photos = [cv2.resize(cv2.imread(str(path)), None, fx=scale, fy=scale) for path in SAMPLES.glob("*.jpg")]
    report = "import atexit, sys; atexit.register(lambda: print(open('/proc/self/status').read())); "
    script = report * (sys.platform == "linux") + "from lenswright.pipeline.cli import main; main()"
    with tempfile.TemporaryDirectory() as folder:
        for index in range(count):
            photo = photos[index % len(photos)]
            photo[:16, :16] = 2 * (index // len(photos))
            cv2.imwrite(f"{folder}/{index}.jpg", photo)
        start = time.perf_counter()
        words = _run([sys.executable, "-c", script, command, folder, "-o", f"{folder}/out"]).stdout.split()
        peak = int(words[words.index(b"VmHWM:") + 1]) * 1024 / 1e9 if b"VmHWM:" in words else 0.0
        return time.perf_counter() - start, peak
