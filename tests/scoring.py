"""The score on which the peers were measured. It uses a camera's `project` and `unproject` alone."""

from dataclasses import replace

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from lenswright.pipeline import calibrate

# The best of OpenCV 5.1, mrcal 2.5 and lensboy 4.0 on each corner file, model picked with hindsight.
BEST_PEER = {
    "opencv-left": 0.1504,
    "udacity": 0.6157,
    "gopro": 0.2809,
    "phone": 0.4741,
    "fisheye": 0.5568,
    "ultrawide": 0.3408,
    "wide": 0.1540,
    "dslr": 0.6913,
}


def split_half_errors(observations):
    """Calibrate on every other view, and measure every corner of the rest; then swap."""
    halves = observations.views[::2], observations.views[1::2]
    cameras = [calibrate(replace(observations, views=half)).camera for half in halves]
    return np.concatenate([frozen_errors(cameras[0], halves[1]), frozen_errors(cameras[1], halves[0])])


def frozen_errors(camera, views, bow=True):
    """Distances in pixels once each view's pose, and one quadratic bow for all, suit the frozen camera."""
    everything = np.vstack([view.board_points for view in views])
    boards = [(view.board_points - everything.mean(axis=0)) / np.ptp(everything) for view in views]
    poses = np.array([_pose(b, camera.unproject(view.pixels)) for b, view in zip(boards, views, strict=True)])
    x, y, _ = np.vstack(boards).T
    pixels, counts = np.vstack([view.pixels for view in views]), [len(board) for board in boards]

    def misses(values):
        own = np.repeat(values, counts, axis=0)
        bent = np.c_[x, y, (own[:, 6:] * np.c_[x * x, x * y, y * y]).sum(axis=1) * bow]
        return camera.project(Rotation.from_rotvec(own[:, :3]).apply(bent) + own[:, 3:6]) - pixels

    values = np.c_[poses, np.zeros((len(views), 3))]
    for _ in range(6):
        now = misses(values)
        columns = np.nan_to_num([*((misses(values + 1e-7 * e) - now) / 1e-7 for e in np.eye(9)), now])
        normal = np.add.reduceat(np.einsum("inc,jnc->nij", columns, columns), np.cumsum(counts) - counts)
        follow = np.linalg.solve(normal[:, :6, :6], normal[:, :6, 6:])
        shared = (normal[:, 6:, 6:] - normal[:, 6:, :6] @ follow).sum(axis=0)
        step = -np.linalg.lstsq(shared[:3, :3], shared[:3, 3], rcond=None)[0]
        values += np.c_[-follow @ np.r_[step, 1], np.tile(step, (len(views), 1))]
    return np.linalg.norm(misses(values), axis=1)


def _pose(board, rays):
    seen = np.isfinite(rays[:, 0])
    facing = Rotation.align_vectors([[0, 0, 1]], [rays[seen].mean(axis=0)])[0]
    ahead = facing.apply(rays[seen])
    _, turn, shift = cv2.solvePnP(board[seen], ahead[:, :2] / ahead[:, 2:], np.eye(3), None)
    return np.r_[
        (facing.inv() * Rotation.from_rotvec(turn.ravel())).as_rotvec(), facing.inv().apply(shift.ravel())
    ]
