"""How well the offset between two videos is found, on simulated corners of a board moved at random."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable

import numpy as np
from filmed_corners import FilmedCorners
from measuring import print_table
from rendered_rig import board_pose, stereo_rig
from scipy.interpolate import CubicSpline

from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.rig.video_offset import bring_into_step

TRIALS = 40
OFFSETS: dict[str, Callable[[np.random.Generator, int], int]] = {
    "none": lambda random, rate: 0,
    "1 or 2 frames": lambda random, rate: int(random.choice([-2, -1, 1, 2])),
    "0.3 to 7 seconds": lambda random, rate: round(random.choice([-1, 1]) * random.uniform(0.3, 7) * rate),
}


def hand_held(random: np.random.Generator, seconds: float) -> Callable[[float], np.ndarray]:
    """Through a new pose every 0.7 to 3 seconds. A third of the hands rest half of the time."""
    pace, rests = random.uniform(0.7, 3), random.random() < 1 / 3
    times = pace * np.arange(-20, seconds / pace + 20)
    path = CubicSpline(times, random.uniform(-1, 1, (len(times), 6)))

    def pose_at(time: float) -> np.ndarray:
        if rests:
            done = min(1, 2 * (time / pace % 1))
            time = (time // pace + done**2 * (3 - 2 * done)) * pace
        swing = path(time)
        return board_pose((30, 0, 450) + swing[:3] * (70, 60, 70), swing[3:] * (28, 28, 10))

    return pose_at


def outcome(kind: str, seed: int) -> str:
    random = np.random.default_rng([seed, list(OFFSETS).index(kind)])
    rate, seconds = int(random.choice([10, 30, 60])), float(random.choice([15, 40, 70, 200]))
    offset, hides = OFFSETS[kind](random, rate), random.random() < 0.4
    search = FilmedCorners(
        stereo_rig(),
        hand_held(random, seconds),
        seconds,
        {"left": rate, "right": rate},
        {"right": offset},
        noise=random.uniform(0.1, 0.4),
        sees=lambda camera, time: not hides or np.sin(0.9 * time + (camera == "right")) < 0.6,
        seed=seed,
    )
    bring_into_step(search, FitOptions())
    found = search.takes[0].offsets.get("right", 0)
    return "exact" if found == offset else "wrong" if found else "not noticed"


def main(trials: int) -> None:
    columns = ["exact", "not noticed", "wrong"]
    counts = {kind: Counter(outcome(kind, seed) for seed in range(trials)) for kind in OFFSETS}
    rows = [[kind, str(trials), *(str(own[column]) for column in columns)] for kind, own in counts.items()]
    print_table(["true offset", "trials", *columns], rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else TRIALS)
