"""The solver beside cv2.calibrateCamera, and how its time grows with the views."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
from measuring import Job, race
from scenes import SIMPLE, for_opencv, simulate

from lenswright.detection import Observations, detect
from lenswright.pipeline import calibrate


def jobs(data: Path | None) -> Iterator[Job]:
    few = [detect(data / "corners" / f"{name}.csv") for name in ("opencv-left", "gopro")] if data else []
    for observations in [*(few or map(_simulated, (13, 35))), _simulated(200), _simulated(1000)]:
        count, peer = (
            len(observations.views),
            partial(cv2.calibrateCamera, *for_opencv(observations), None, None),
        )
        ours = partial(calibrate, observations, model="opencv5", plain=True)
        repeats = 25 if count < 100 else 3
        yield f"opencv5 --plain, {count} views", *race(ours, peer, repeats), 1.0 if count < 100 else 0.4
        if count == 13:
            yield (
                "the same, with uncertainty and verdict",
                *race(lambda fit=ours: fit().verdict, peer, 5),
                None,
            )

    large = detect(data / "corners" / "dslr.csv") if data else _simulated(186)
    peer = partial(cv2.calibrateCamera, *for_opencv(large), None, None, flags=cv2.CALIB_RATIONAL_MODEL)
    yield "auto with its verdict, 186 views", *race(lambda: calibrate(large).verdict, peer, 2), 20


def growth() -> Iterator[tuple[str, float, float]]:
    small, large = _simulated(100), _simulated(1000)
    for name, options in {"opencv5 --plain": {"model": "opencv5", "plain": True}, "auto": {}}.items():
        times = race(*(lambda o=o, k=options: calibrate(o, **k).verdict for o in (large, small)), 2)
        yield f"{name}, time for 1,000 views over 100", times[0] / times[1], 12


def _simulated(views: int) -> Observations:
    return simulate(SIMPLE, views, size=0.35)
