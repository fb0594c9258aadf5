"""`make rigs`: real rigs beside the peers, and simulated ones beside their truth."""

from __future__ import annotations

import tomllib
from pathlib import Path

import cv2
import numpy as np
from measuring import each, print_table, real_data
from rig_scenes import fan, free_poses, observe, pair, standard_scores
from scoring import RIG_PEERS, rig_score, scorer

from lenswright.pipeline import calibrate_rig

# By the number of cameras. The errors of one trial go together, so larger rigs need trials too.
TRIALS = {2: 100, 4: 40, 12: 12}
INSTANTS_FOR_EACH = 12
# 95% of a Gaussian lies within this many deviations.
WITHIN = 1.96
# OpenCV's first pose needs as many.
FEWEST_CORNERS = 6


def real_rig(data: Path, name: str) -> list[str]:
    best, baseline, square = RIG_PEERS[name]
    ours, plain = rig_score(data, name), rig_score(data, name, model="opencv5", plain=True)
    split = "left-right" if name == "stereopi" else None
    rig = calibrate_rig(data / "rigs" / "photos" / name, square=square, split=split)
    last = list(rig.mounts.values())[-1]
    measured = f"{last.baseline:.2f} ± {last.baseline_deviation:.2f}"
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


def print_late_camera(data: Path) -> None:
    """Two checks on caliscope that do not rest on our fit: its authors' lenses, and OpenCV without cam_1."""
    files = sorted((data / "rigs" / "corners" / "caliscope").glob("*.csv"))
    authors = tomllib.loads((data / "rigs" / "photos" / "caliscope" / "camera_array.toml").read_text())
    rows = [
        [
            "the authors, each lens apart",
            *(f"{c['matrix'][0][0]:.0f}" for c in authors["cameras"].values()),
            "",
            "",
        ]
    ]
    for label, options in {"default": {}, "opencv5 --plain": {"model": "opencv5", "plain": True}}.items():
        rig = calibrate_rig(files, **options)
        focals = (f"{camera.fx:.0f}" for camera in rig.cameras.values())
        rows.append([label, *focals, f"{rig.mounts['cam_3'].baseline:.1f}", f"{rig.rms:.2f}"])
    instants, sizes = scorer(data, "rigscore").read_rig(files[0].parent)
    shared = []
    for (board, first), (other, last) in ((seen[0], seen[3]) for seen in instants if {0, 3} <= seen.keys()):
        ours, theirs = np.nonzero((board[:, None] == other).all(axis=2))
        if len(ours) >= FEWEST_CORNERS:
            shared.append([np.float32(points) for points in (board[ours], first[ours], last[theirs])])
    rms, first, _, last, _, _, shift = cv2.stereoCalibrate(
        *zip(*shared, strict=True), *[None] * 4, sizes[0], flags=0
    )[:7]
    cells = f"{first[0, 0]:.0f}", "", "", f"{last[0, 0]:.0f}", f"{np.linalg.norm(shift):.1f}", f"{rms:.2f}"
    rows.append(["cv2.stereoCalibrate, cam_0 and cam_3 alone", *cells])
    print_table(["fit", *(f"fx of cam_{i}" for i in range(4)), "baseline", "RMS"], rows)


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
        print_late_camera(data)
    print_simulated()


if __name__ == "__main__":
    main()
