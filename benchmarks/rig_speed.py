"""A rig's fit beside cv2.stereoCalibrate, and how its time and memory grow."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from measuring import Job, race, time_and_memory
from rig_scenes import BOARD, LENSES, changed, fan, free_poses, observe, pair

from lenswright.detection import Observations
from lenswright.detection.inputs.corner_files import corners_csv
from lenswright.pipeline import calibrate_rig


def jobs(data: Path | None) -> Iterator[Job]:
    """No data is needed."""
    seen = _seen_by_both(200)
    pixels = [[view.pixels.astype(np.float32) for view in own.views] for own in seen.values()]
    boards, size = [BOARD.astype(np.float32)] * len(pixels[0]), seen["left"].image_size
    peer = partial(cv2.stereoCalibrate, boards, *pixels, None, None, None, None, size, flags=0)
    plain = partial(calibrate_rig, seen, model="opencv5", plain=True)
    yield "rig, opencv5 --plain with its verdict, 200 instants", *race(lambda: plain().verdict, peer, 2), 0.5
    yield "rig, auto with its verdict", *race(lambda: calibrate_rig(seen).verdict, peer, 1), None


def growth() -> Iterator[tuple[str, float, float]]:
    large, small = _seen_by_both(1000), _seen_by_both(100)
    for name, options in {"opencv5 --plain": {"model": "opencv5", "plain": True}, "auto": {}}.items():
        times = race(*(lambda o=o, k=options: calibrate_rig(o, **k).verdict for o in (large, small)), 1)
        yield f"rig, {name}, time for 1,000 instants over 100", times[0] / times[1], 12
    if sys.platform == "linux":
        ring = fan(12)
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{name}.csv") for name in ring.cameras]
            for file, own in zip(files, observe(ring, free_poses(ring, 1000)).values(), strict=True):
                file.write_text(corners_csv(own))
            gigabytes = time_and_memory("rig", *files, "-o", Path(folder, "out"))[1]
        yield "rig, peak GB for 12 cameras and 1,000 instants", gigabytes, 2


def _seen_by_both(count: int) -> dict[str, Observations]:
    """Whole boards, as OpenCV needs them."""
    twins = pair(lenses=LENSES[:1])
    seen = observe(twins, free_poses(twins, 4 * count, distances=(420, 600)), least=1)
    names = sorted(set.intersection(*({view.name for view in own.views} for own in seen.values())))[:count]
    for camera in seen:
        seen = changed(seen, camera, lambda _, view: view if view.name in names else None)
    return seen
