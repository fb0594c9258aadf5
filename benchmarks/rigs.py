"""`make rigs`: real rigs beside the peers, and simulated ones beside their truth."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from measuring import each, print_table, real_data
from rig_scenes import fan, free_poses, observe, pair, standard_scores
from scoring import RIG_PEERS, rig_score

from lenswright.pipeline import calibrate_rig

# By the number of cameras. The errors of one trial go together, so larger rigs need trials too.
TRIALS = {2: 100, 4: 40, 12: 12}
INSTANTS_FOR_EACH = 12
# 95% of a Gaussian lies within this many deviations.
WITHIN = 1.96


def real_rig(data: Path, name: str) -> list[str]:
    best, baseline, square = RIG_PEERS[name]
    ours, plain = rig_score(data, name), rig_score(data, name, model="opencv5", plain=True)
    split = "left-right" if name == "stereopi" else None
    rig = calibrate_rig(data / "rigs" / "photos" / name, square=square, split=split)
    last = list(rig.mounts.values())[-1]
    measured = f"{last.baseline:.1f} ± {last.baseline_deviation:.1f}"
    return [
        name,
        f"{ours:.4f}",
        f"{best}",
        f"{ours / best:.3f}",
        f"{plain:.4f}",
        measured,
        f"{baseline}",
        rig.verdict,
    ]


def simulated_rig(cameras: int, seed: int) -> tuple[dict[str, list[float]], set[str]]:
    truth = pair() if cameras == 2 else fan(cameras)
    result = calibrate_rig(observe(truth, free_poses(truth, INSTANTS_FOR_EACH * cameras, seed), seed=seed))
    return standard_scores(result, truth), {finding.code for finding in result.findings} - {"uncovered"}


def print_simulated() -> None:
    rows = []
    for cameras, count in TRIALS.items():
        scores, codes = zip(*each(simulated_rig, [(cameras, seed) for seed in range(count)]), strict=True)
        kinds = list(scores[0])
        shares = [np.mean(np.abs([trial[kind] for trial in scores]) < WITHIN) for kind in kinds]
        alarms = f"{sum(map(bool, codes))} {' '.join(sorted(set().union(*codes)))}"
        rows.append([cameras, count, *(f"{share:.1%}" for share in shares), alarms])
    print_table(["cameras", "trials", *kinds, "trials with other findings than coverage"], rows)


def main() -> None:
    if data := real_data():
        header = ["rig", "ours", "best peer", "ratio", "opencv5 --plain", "baseline", "mrcal's", "verdict"]
        print_table(header, each(real_rig, [(data, name) for name in RIG_PEERS]))
    print_simulated()


if __name__ == "__main__":
    main()
