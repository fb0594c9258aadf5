"""Part of `make accuracy`: the camera and its expected error where no board has been."""

from pathlib import Path

import numpy as np
from measuring import each, geometric_mean, print_table, real_data
from scenes import within
from scoring import scorer

from lenswright.detection import Observations, View
from lenswright.pipeline import calibrate

# Shares of the image's half-diagonal.
REACHES = 0.55, 0.7, 0.85
# Not those that were in view while the method was designed.
SEEDS = 30, 31


def trial(data: Path, reach: float, lens: str, habit: str, seed: int) -> tuple[float, float, bool]:
    """The true error, the expected one, and whether the verdict is good."""
    truth = scorer(data, "truth")
    views, camera = truth.scene(lens, habit, seed)
    seen = Observations(truth.SIZE, tuple(View(f"{index}", *view) for index, view in enumerate(views)))
    result = calibrate(within(seen, reach * np.hypot(*truth.SIZE) / 2))
    error = np.sqrt(np.mean(truth.distances(camera, result.camera.project)[1] ** 2))
    return float(error), result.uncertainty.overall, result.verdict == "good"


def row(data: Path, reach: float) -> list[str]:
    truth = scorer(data, "truth")
    scenes = [(lens, habit, seed) for lens in truth.LENSES for habit in truth.HABITS for seed in SEEDS]
    errors, expected, is_good = np.array(each(trial, [(data, reach, *scene) for scene in scenes])).T
    is_within = errors < 2.5 * expected
    return [
        f"{reach:.0%}",
        f"{geometric_mean(errors):.2f}",
        f"{np.median(errors / expected):.2f}",
        f"{is_within.sum()} of {len(scenes)}",
        f"{is_good.sum():.0f}",
        f"{(is_good * ~is_within).sum():.0f}",
    ]


if __name__ == "__main__" and (folder := real_data()):
    header = ["reach", "true error", "median ratio", "ratio under 2.5", "good", "good, with a ratio over 2.5"]
    print_table(header, [row(folder, reach) for reach in REACHES])
