"""Detection beside OpenCV's two detectors. Run it for the accuracy tables; `jobs` gives the timings."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from measuring import Job, print_table, real_data, seconds
from scenes import distance_between
from scipy.spatial.transform import Rotation

from lenswright.detection import Observations, detect
from lenswright.detection.targets.render import board_points, render_photo
from lenswright.distortion import Camera
from lenswright.pipeline import Calibration, calibrate

Size = tuple[int, int]
Corners = tuple[np.ndarray, np.ndarray]
"""Board points and their pixels."""

CHECKERBOARDS = {
    "opencv-left": (9, 6),
    "udacity": (9, 6),
    "gopro": (8, 6),
    "fisheye": (4, 6),
    "webcam": (9, 6),
    "phone": (9, 6),
    "thermal": (6, 5),
}
OTHER_TARGETS = (
    *(f"photos/{name}" for name in ("aprilgrid", "charuco", "charuco-large", "circles", "hexagonal", "dots")),
    "photos/squares",
    "zhang/photos",
)
FISHEYE = Camera("fisheye", (800, 800), 225, 225.5, 403, 396, (-0.02, 0.004, -0.001, 0.0001))
BARREL = Camera("radial:4", (800, 600), 450, 451, 405, 296, (-0.32, 0.11))
# Camera, board, how far from the axis its centre may be in degrees, and its distance in board widths.
CLOSE_UPS = (
    (FISHEYE, "9x6", 70, (0.2, 0.5)),
    (FISHEYE, "6x4", 70, (0.25, 0.6)),
    (FISHEYE, "aprilgrid:6x6", 75, (0.3, 0.8)),
    (BARREL, "circles:7x5", 25, (0.7, 1.2)),
    (BARREL, "acircles:4x9", 25, (0.7, 1.2)),
    (BARREL, "hexagonal:7x8", 25, (0.7, 1.2)),
)
SEEDS = range(3)
BLUR_AND_NOISE = ((0.5, 1.0), (1.0, 3.0), (2.0, 5.0))
_CONVERGED = (cv2.TERM_CRITERIA_COUNT + cv2.TERM_CRITERIA_EPS, 100, 1e-4)


def classic(grey: np.ndarray, size: Size) -> np.ndarray | None:
    """With a window of about half a square, which suits these sets better than a fixed one."""
    found, corners = cv2.findChessboardCorners(grey, size)
    if not found:
        return None
    rows = corners.reshape(size[1], size[0], 2)
    side = min(np.linalg.norm(np.diff(rows, axis=axis), axis=2).min() for axis in (0, 1))
    half = int(np.clip(0.3 * side, 2, 15))
    return cv2.cornerSubPix(grey, corners, (half, half), (-1, -1), _CONVERGED).reshape(-1, 2)


def sector(grey: np.ndarray, size: Size) -> np.ndarray | None:
    found, corners = cv2.findChessboardCornersSB(grey, size)
    return corners.reshape(-1, 2) if found else None


PEERS = {"classic": classic, "SB": sector}


def rendered(count: int, size: Size, blur: float, noise: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Photos of a 9x6 board through a barrel lens, with their true corners."""
    width, height = size
    matrix = np.array([[0.9 * width, 0, width / 2], [0, 0.9 * width, height / 2], [0, 0, 1]])
    distortion = np.array([-0.25, 0.08, 0, 0])

    def unproject(pixels: np.ndarray) -> np.ndarray:
        ideal = distorted = (pixels - matrix[:2, 2]) / matrix[0, 0]
        for _ in range(20):
            r2 = ideal[..., :1] ** 2 + ideal[..., 1:] ** 2
            ideal = distorted / (1 + distortion[0] * r2 + distortion[1] * r2**2)
        return np.concatenate([ideal, np.ones_like(r2)], axis=-1)

    random = np.random.default_rng(0)
    for seed in range(count):
        rotation = random.uniform(-0.5, 0.5, 3)
        translation = random.uniform([-1, -1, 15], [1, 1, 20]) - cv2.Rodrigues(rotation)[0] @ [4, 2.5, 0]
        photo = render_photo("9x6", unproject, size, rotation, translation, blur=blur, noise=noise, seed=seed)
        truth = cv2.projectPoints(board_points("9x6"), rotation, translation, matrix, distortion)[0]
        yield photo, truth.reshape(-1, 2)


def jobs(data: Path | None) -> Iterator[Job]:
    with tempfile.TemporaryDirectory() as scratch:
        if data is None:
            for index, (photo, _) in enumerate(rendered(12, (1280, 960), 1.0, 3.0)):
                cv2.imwrite(str(Path(scratch, f"{index}.jpg")), photo)
            sets = {Path(scratch): (9, 6)}
        else:
            sets = {data / "photos" / name: size for name, size in CHECKERBOARDS.items()}
        peer = given = inferred = 0.0
        for folder, size in sets.items():
            peer += seconds(partial(_opencv_corners, folder, size, sector))
            given += seconds(partial(detect, folder, board="{}x{}".format(*size)))
            inferred += seconds(partial(detect, folder))
    yield "detection, board size given", given, peer, 0.33
    yield "detection, board size inferred", inferred, peer, 0.6


def _opencv_corners(
    folder: Path, size: Size, detector: Callable[[np.ndarray, Size], np.ndarray | None]
) -> dict[str, Corners]:
    points = board_points("{}x{}".format(*size))
    found = {p.name: detector(cv2.imread(str(p), cv2.IMREAD_GRAYSCALE), size) for p in folder.glob("*.jpg")}
    return {name: (points, pixels) for name, pixels in found.items() if pixels is not None}


def _rms(views: list[Corners], size: Size) -> float:
    points, pixels = ([array.astype(np.float32) for array in part] for part in zip(*views, strict=True))
    return float(cv2.calibrateCamera(points, pixels, size, None, None)[0])


def _checkerboards(data: Path) -> Iterator[list[object]]:
    for name, size in CHECKERBOARDS.items():
        seen = detect(data / "photos" / name)
        ours = {view.name: (view.board_points, view.pixels) for view in seen.views if not view.reason}
        cells = [name, len(seen.views), len(ours)]
        for detector in PEERS.values():
            theirs = _opencv_corners(data / "photos" / name, size, detector)
            both = sorted(ours.keys() & theirs.keys())
            pair = (_rms([corners[photo] for photo in both], seen.image_size) for corners in (ours, theirs))
            cells += [len(theirs), "{:.3f} / {:.3f}".format(*pair) if both else "-"]
        yield cells


def _other_targets(data: Path) -> Iterator[list[object]]:
    for name in OTHER_TARGETS:
        seen = detect(data / name)
        used = [(view.board_points, view.pixels) for view in seen.views if not view.reason]
        points = sum(len(pixels) for _, pixels in used)
        yield [name, seen.board, len(seen.views), len(used), points, f"{_rms(used, seen.image_size):.3f}"]


def _close_ups(
    camera: Camera, spec: str, off_axis: float, distances: tuple[float, float], seed: int
) -> list[np.ndarray]:
    random, points = np.random.default_rng(seed), board_points(spec)
    # The renderer asks for one pixel more on every side, and for whole rows.
    columns, rows = (np.arange(-1, side + 1) for side in camera.image_size)
    rays = camera.unproject(np.stack(np.meshgrid(columns, rows), axis=-1))
    rays[rays[..., 2] < np.cos(np.radians(98))] = np.nan
    photos = []
    for index in range(12):
        angle, azimuth = off_axis * np.sqrt(random.random()), random.uniform(0, 360)
        aim = Rotation.from_euler("yz", [angle, azimuth], degrees=True)
        turn = aim * Rotation.from_rotvec([*random.uniform(-0.6, 0.6, 2), 0])
        turn *= Rotation.from_euler("zx", [random.uniform(-3, 3), np.pi * spec.startswith("aprilgrid")])
        centre = aim.apply([0, 0, np.ptp(points) * random.uniform(*distances)])
        pose = turn.as_rotvec(), centre - turn.apply(points.mean(axis=0))
        photos.append(
            render_photo(
                spec, lambda p: rays[p[:, 0, 1].astype(int) + 1], camera.image_size, *pose, seed=index
            )
        )
    return photos


def _second_pass_gains() -> Iterator[list[str]]:
    """Over the seeds: views and far corners in all, the mean true error, and the worst error of fx."""
    for camera, spec, *placing in CLOSE_UPS:
        scores = []
        for seed in SEEDS:
            photos = _close_ups(camera, spec, *placing, seed)
            # `calibrate` makes the second pass if it is given photos, but not if given their corners.
            first = calibrate(detect(photos, board=spec), model=camera.model)
            second = calibrate(photos, board=spec, model=camera.model)
            scores.append([_scores(fit, camera, second.observations) for fit in (first, second)])
        views, far, error, focal = np.transpose(scores, (2, 0, 1))
        totals = ("{:.0f} / {:.0f}".format(*counts.sum(axis=0)) for counts in (views, far))
        errors = ("{:.3f} / {:.3f}".format(*values) for values in (error.mean(axis=0), focal.max(axis=0)))
        yield [camera.model, spec, *totals, *errors]


def _scores(fit: Calibration, truth: Camera, covered: Observations) -> list[float]:
    rays = truth.unproject(np.vstack([view.pixels for view in fit.observations.views]))
    return [
        sum(view.used for view in fit.views),
        (rays[:, 2] < np.cos(np.radians(70))).sum(),
        distance_between(fit.camera, truth, covered),
        100 * abs(fit.camera.fx / truth.fx - 1),
    ]


def _rendered_errors() -> Iterator[list[str]]:
    for blur, noise in BLUR_AND_NOISE:
        photos, truths = zip(*rendered(12, (640, 480), blur, noise), strict=True)
        results = [[view.pixels for view in detect(photos).views]]
        results += [[detector(photo, (9, 6)) for photo in photos] for detector in PEERS.values()]
        cells = []
        for result in results:
            pairs = [pair for pair in zip(result, truths, strict=True) if pair[0] is not None]
            errors = [np.linalg.norm(found[:, None] - truth, axis=2).min(axis=1) for found, truth in pairs]
            cells.append(f"{np.sqrt(np.mean(np.concatenate(errors) ** 2)):.3f}" if errors else "-")
        yield [f"{blur:g}", f"{noise:g}", *cells]


if __name__ == "__main__":
    if folder := real_data():
        per_peer = [title for peer in PEERS for title in (f"{peer} found", f"RMS, ours / {peer}")]
        print_table(["set", "photos", "used", *per_peer], _checkerboards(folder))
        print_table(["set", "recognised as", "photos", "used", "points", "RMS"], _other_targets(folder))
    print("Corner error on rendered photos, RMS in pixels:\n")
    print_table(["blur (px)", "noise (grey levels)", "ours", *PEERS], _rendered_errors())
    print("Rendered close-ups, before / after the second pass:\n")
    titles = ["lens", "board", "views", "points past 70°", "true error (px)", "worst error of fx (%)"]
    print_table(titles, _second_pass_gains())
