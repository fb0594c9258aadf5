"""The neutral scores on which the peers were measured, which lie beside the real data."""

import csv
import importlib
import sys

import cv2
import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from lenswright.detection import Observations, View
from lenswright.pipeline import calibrate, calibrate_rig

# Held-out error, and disagreement of the halves: the best of OpenCV 5.1, mrcal 2.5 and lensboy 4.0 on each
# corner file, with its model picked in hindsight. Then the halves of release 1.0.
PEERS = {
    "opencv-left": (0.1458, 0.197, 0.230),
    "udacity": (0.4742, 1.448, 1.884),
    "gopro": (0.1939, 0.633, 0.969),
    "phone": (0.3898, 1.603, 1.094),
    "fisheye": (0.5635, 1.789, 0.464),
    "ultrawide": (0.3132, 0.649, 0.219),
    "wide": (0.1294, 0.113, 0.094),
    "dslr": (0.6641, 0.941, 1.137),
    "calibrel": (None, 0.077, 0.397),
}
# For each rig: the best held-out error of OpenCV 5.1, mrcal 2.2 and aniposelib 0.8, mrcal's baseline in mm
# from the first camera to the last, and the size of a square.
RIG_PEERS = {
    "opencv": (0.1668, 99.7, "30mm"),
    "fisheye": (0.4682, 109.5, "24.23mm"),
    "stereopi": (0.1479, 57.6, "25mm"),
    "sleap": (0.2026, 140.5, "24mm"),
    "caliscope": (1.0557, 419.0, "54mm"),
    "caliscope-pair": (0.8195, 1181.0, "54mm"),
}


def scorer(data, name):
    """`truth`, `repeat`, `heldout` or `rigscore`."""
    tools = str(data.parent / "tools")
    if tools not in sys.path:
        sys.path.append(tools)
    return importlib.import_module(name)


def best_peers(data):
    """The true error by (lens, habit)."""
    with (data / "truth-peers.csv").open() as file:
        return {(row["lens"], row["habit"]): float(row["best_peer"]) for row in csv.DictReader(file)}


def default_fit(views, size):
    """In the form that the scorers take."""
    camera = calibrate(views, image_size=size).camera
    return camera.project, camera.unproject


def truth_trial(data, lens, habit, seed):
    """The calibration of one of the known cameras, and its true error."""
    truth = scorer(data, "truth")
    views, camera = truth.scene(lens, habit, seed)
    result = calibrate(views, image_size=truth.SIZE)
    return result, float(np.sqrt(np.mean(truth.distances(camera, result.camera.project)[1] ** 2)))


def frozen_errors(camera, views):
    """Distances in pixels once OpenCV has fitted each view's pose to the frozen camera."""
    errors = []
    for view in views:
        ideal = camera.undistort_points(view.pixels)
        _, turn, shift = cv2.solvePnP(view.board_points, ideal, camera.matrix, None)
        pose = np.r_[turn.ravel(), shift.ravel()]

        def misses(pose, view=view):
            return (
                camera.project(Rotation.from_rotvec(pose[:3]).apply(view.board_points) + pose[3:])
                - view.pixels
            )

        best = least_squares(
            lambda pose, misses=misses: np.nan_to_num(misses(pose)).ravel(), pose, x_scale="jac"
        )
        errors.extend(np.linalg.norm(misses(best.x), axis=1))
    return np.array(errors)


def rig_score(data, name, **options):
    """The mean error on held-out instants."""

    def fit(instants, sizes):
        views = [
            [View(f"{k:04}", *seen[c]) for k, seen in enumerate(instants) if c in seen]
            for c in range(len(sizes))
        ]
        rig = calibrate_rig(
            [Observations(size, tuple(own)) for size, own in zip(sizes, views, strict=True)], **options
        )
        return [(c.project, c.unproject, rig.camera_from_reference[key]) for key, c in rig.cameras.items()]

    return scorer(data, "rigscore").score(data / "rigs" / "corners" / name, fit)["mean"]
