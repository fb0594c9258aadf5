"""`make accuracy`: `auto` against the best peer, and its claims against simulated truths."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import print_table, real_data
from scenes import ODIS_RADIAL, SIMPLE, distance_between, flexing, like_the_paper, simulate, spoiled
from scoring import BEST_PEER, split_half_errors

from lenswright.detection import Observations, detect
from lenswright.pipeline import calibrate, compare, load

SAMPLES = Path(__file__).parents[1] / "images"


def real_lenses(data: Path) -> Iterator[list[str]]:
    for name, best in BEST_PEER.items():
        observations = detect(data / "corners" / f"{name}.csv")
        errors, result = split_half_errors(observations), calibrate(observations)
        score, lost = np.nanmean(errors), np.isnan(errors).mean()
        changed = [spoiled(observations, seed) for seed in range(5)]
        changed.append(replace(observations, views=observations.views[1:]))
        *shifts, removed = [
            distance_between(result.camera, calibrate(other).camera, observations) for other in changed
        ]
        yield [
            name,
            f"{score:.4f}",
            f"{best:.4f}",
            f"{score / best:.3f}",
            f"{lost:.2%}",
            f"{np.median(shifts):.3f} / {max(shifts):.3f}",
            f"{removed:.3f}",
            result.camera.model,
            str(result.verdict),
        ]


def share(trials: int, trial: Callable[[int], object]) -> str:
    return f"{np.mean([trial(seed) for seed in range(trials)]):.1%} of {trials} trials"


def intervals_hold(observations: Observations, **options: object) -> list[bool]:
    result = calibrate(observations, **options)
    return [
        abs(getattr(result.camera, name) - getattr(SIMPLE, name)) < 1.96 * result.uncertainty.deviations[name]
        for name in ("fx", "fy", "cx", "cy")
    ]


def axes_differ(observations: Observations) -> bool:
    return compare(observations, models="radial:2", plain=True).axes.different


def is_simple(seed: int) -> bool:
    camera = calibrate(simulate(SIMPLE, seed=seed)).camera
    return len(camera.coefficients) == 2 and camera.field is None


def spoiling_shift(seed: int) -> float:
    clean = simulate(SIMPLE, 20, seed=seed)
    return distance_between(calibrate(clean).camera, calibrate(spoiled(clean, seed)).camera, clean)


def simulations() -> Iterator[tuple[str, str]]:
    result = calibrate(SAMPLES)
    distance = distance_between(load(SAMPLES / "true-camera.json").camera, result.camera, result.observations)
    yield "the rendered sample photos: distance from the true camera", f"{distance:.3f} px"
    plain = {"model": "radial:4", "plain": True}
    for claim, trials, trial in (
        ("95% intervals hold the truth, auto", 100, lambda s: intervals_hold(simulate(SIMPLE, 12, 0.2, s))),
        ("the same, radial:4 --plain", 200, lambda s: intervals_hold(simulate(SIMPLE, 12, 0.2, s), **plain)),
        ("the same, flexing board", 200, lambda s: intervals_hold(flexing(SIMPLE, 16, s), **plain)),
        ("a radial lens gets two coefficients", 50, is_simple),
        (
            "the ODIS lens gets a per-axis model",
            50,
            lambda s: "geometric" in calibrate(like_the_paper(s)).camera.model,
        ),
        ("its axes are called different", 50, lambda s: axes_differ(like_the_paper(s))),
        ("a symmetric lens's are", 200, lambda s: axes_differ(simulate(ODIS_RADIAL, 8, 0.3, s))),
        ("the same, flexing board", 200, lambda s: axes_differ(flexing(ODIS_RADIAL, 8, s))),
    ):
        yield claim, share(trials, trial)
    shifts = [spoiling_shift(seed) for seed in range(30)]
    yield (
        "spoiled corners move the camera",
        f"median {np.median(shifts):.3f} px, at most {max(shifts):.3f}, in 30 trials",
    )


if __name__ == "__main__":
    if folder := real_data():
        header = [
            "corners",
            "ours",
            "best peer",
            "ratio",
            "not projected",
            "spoiled: median / worst",
            "view removed",
            "model",
            "verdict",
        ]
        print_table(header, real_lenses(folder))
    print_table(["simulation", "result"], simulations())
