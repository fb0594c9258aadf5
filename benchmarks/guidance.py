"""`make accuracy`: a simulated user who follows `suggest_view` loosely, against one who does not."""

from pathlib import Path

import numpy as np
from measuring import each, geometric_mean, print_table, real_data
from scipy.spatial.transform import Rotation
from scoring import scorer

from lenswright.pipeline import calibrate, suggest_view

FREE, VIEWS, SEEDS = 3, 12, 8
# The hand's RMS miss: in degrees, and as a share of the distance.
TURN, SHIFT = 4, 0.03
# As in the studio habit: the board, the corners' noise, the image's margin, and the share that must show.
BOARD = np.mgrid[:11, :8, :1].T.reshape(-1, 3).astype(float)
NOISE, MARGIN, IN_VIEW = 0.08, 8, 0.5


def printed_board(truth, lens: str, seed: int) -> np.ndarray:
    """The bowed board of the scene's own views, by repeating its first random draws."""
    random = np.random.default_rng([seed, *(lens + "studio").encode()])
    truth.TrueCamera(np.array([[0.0, 0.0], [1.0, 1.0]]), 0, 0, random)
    random.choice([-1, 1])
    x, y, _ = ((BOARD - BOARD.mean(axis=0)) / 5).T
    heights = np.c_[x * x, x * y, y * y] @ random.normal(0, truth.HABITS["studio"].bow, 3)
    return BOARD + np.outer(5 * heights, [0, 0, 1])


def loosely(pose, board: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The board's corners in the camera's frame."""
    rotation, middle = Rotation.from_rotvec(pose[0]), BOARD.mean(axis=0)
    centre = rotation.apply(middle) + pose[1]
    slip = Rotation.from_rotvec(random.normal(0, np.radians(TURN) / 3**0.5, 3))
    shift = random.normal(0, SHIFT / 3**0.5, 3) * np.linalg.norm(centre)
    return (slip * rotation).apply(board - middle) + centre + shift


def trial(data: Path, lens: str, seed: int) -> tuple[float, float, int]:
    """The true errors with free views and with suggested ones, and how many of those were out of view."""
    truth, random = scorer(data, "truth"), np.random.default_rng([seed, *lens.encode()])
    free, camera = truth.scene(lens, "studio", seed)
    board, views, missed = printed_board(truth, lens, seed), free[:FREE], 0
    for _ in range(VIEWS - FREE):
        points = loosely(suggest_view(calibrate(views, image_size=truth.SIZE)), board, random)
        if lens == "fisheye":
            points[:, 2] -= 5 * truth.PUPIL_SHIFT * (1 - points[:, 2] / np.linalg.norm(points, axis=1))
        pixels = camera.project(points)
        seen = ((pixels > MARGIN) & (pixels < np.subtract(truth.SIZE, MARGIN + 1))).all(axis=1)
        if seen.mean() < IN_VIEW:
            missed += 1
        else:
            views.append((BOARD[seen], pixels[seen] + random.normal(0, NOISE, (seen.sum(), 2))))

    def error(views: list) -> float:
        fitted = calibrate(views, image_size=truth.SIZE).camera
        return float(np.sqrt(np.mean(truth.distances(camera, fitted.project)[1] ** 2)))

    return error(free[:VIEWS]), error(views), missed


def main(data: Path) -> None:
    lenses = list(scorer(data, "truth").LENSES)
    trials = np.reshape(
        each(trial, [(data, lens, seed) for lens in lenses for seed in range(SEEDS)]), (len(lenses), SEEDS, 3)
    )

    def row(name: str, results: np.ndarray) -> list[object]:
        free, guided = geometric_mean(results[:, :2], axis=0)
        return [name, f"{free:.3f}", f"{guided:.3f}", f"{guided / free:.2f}", int(results[:, 2].sum())]

    print_table(
        [
            "lens",
            f"{VIEWS} free views (px)",
            f"{FREE} free, {VIEWS - FREE} suggested",
            "ratio",
            "out of view",
        ],
        [*map(row, lenses, trials), row("all", trials.reshape(-1, 3))],
    )


if __name__ == "__main__":
    if folder := real_data():
        main(folder)
