"""The expected error of a camera, and what one more view would make of it. docs/code.md derives it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....distortion.arrays import Array
from ....distortion.difference import pixel_grid
from ...solver.blocks.poses import POSE_SIZE
from ..coverage import Ring
from .sketch import Sketch, angles_of
from .unknowns import board_shapes, lens_shapes, spreads

_GRID_COLUMNS = 24
# This share of its diagonal keeps a pose solvable where its corners do not fix it.
_DAMPING = 1e-12


@dataclass(frozen=True, eq=False)
class Placed:
    """Boards of half-width 1 in front of the camera, each as a sample of its corners."""

    rotations: Array
    """(views, 3, 3), camera_from_board."""
    positions: Array
    """(views, 3), of the board's centre."""
    board: Array
    """(views, samples, 3), or (1, samples, 3) for all."""
    weights: Array
    """(views, samples): how many corners each sample stands for."""

    @property
    def points(self) -> Array:
        """(views, samples, 3) in the camera's frame."""
        return np.asarray(self.board @ self.rotations.swapaxes(1, 2) + self.positions[:, None])


class Forecast:
    """The problem of `unknowns`, linearised at the views that were taken. Values are in prior spreads."""

    def __init__(
        self,
        lens: Sketch,
        image_size: tuple[int, int],
        visible: Ring,
        taken: Placed,
        noise: float,
        square: bool,
    ) -> None:
        """`noise` is that of one pixel coordinate, and `square` whether the pixels were found to be."""
        self._lens, self._noise, self._spreads = lens, noise, spreads(square)
        self._reach = float(np.hypot(*image_size) / 2)
        self._precision = np.eye(len(self._spreads)) + self._information(taken).sum(axis=0)
        grid = pixel_grid(image_size, _GRID_COLUMNS)
        self._to_pixels = self._root_of_metric(grid[visible.holds(grid)])

    @property
    def error(self) -> float:
        """The expected RMS error in pixels over all that the lens sees."""
        return float(_errors(self._precision[None], self._to_pixels)[0])

    def gains(self, further: Placed, at: Array | None = None) -> Array:
        """(views,): the share by which each of these alone would lower that error, or the one `at` pixels."""
        to_pixels = self._to_pixels if at is None else self._root_of_metric(at)
        after = _errors(self._precision + self._information(further), to_pixels)
        return np.asarray(np.nan_to_num(1 - after / _errors(self._precision[None], to_pixels)))

    def _information(self, placed: Placed) -> Array:
        """(views, unknowns, unknowns): each view's normal matrix, with its pose eliminated."""
        points = placed.points
        pixels, by_point = self._lens.slopes(points)
        by_turn = np.cross((points - placed.positions[:, None])[:, :, None], by_point)
        by_board = by_point @ placed.rotations[:, None] @ board_shapes(placed.board)
        by_pupil = by_point[..., 2:] * angles_of(points)[..., None, None] ** 2
        rows = np.concatenate([by_turn, by_point, self._by_lens(pixels), by_board, by_pupil], axis=-1)
        rows *= (np.sqrt(placed.weights) / self._noise)[..., None, None]
        rows[~np.isfinite(by_point).all(axis=(2, 3))] = 0
        rows = rows.reshape(len(rows), -1, rows.shape[-1])
        normal = rows.swapaxes(1, 2) @ rows
        pose, unknown = slice(POSE_SIZE), slice(POSE_SIZE, None)
        own = normal[:, pose, pose] * (1 + _DAMPING * np.eye(POSE_SIZE)) + _DAMPING * np.eye(POSE_SIZE)
        taken_by_pose = normal[:, unknown, pose] @ np.linalg.solve(own, normal[:, pose, unknown])
        return np.asarray(
            (normal[:, unknown, unknown] - taken_by_pose) * np.outer(self._spreads, self._spreads)
        )

    def _by_lens(self, pixels: Array) -> Array:
        return lens_shapes((pixels - self._lens.centre) / self._reach) * self._reach

    def _root_of_metric(self, pixels: Array) -> Array:
        """R, such that |R d| is the RMS shift of these pixels for an error d, after the best rotation."""
        rays = self._lens.unproject(pixels)
        by_turn = np.cross(rays[:, None], self._lens.slopes(rays)[1])
        valid = np.isfinite(by_turn).all(axis=(1, 2))
        by_lens = self._by_lens(pixels[valid])
        count = by_lens.shape[-1]
        by_lens, by_turn = by_lens.reshape(-1, count) * self._spreads[:count], by_turn[valid].reshape(-1, 3)
        by_lens -= by_turn @ np.linalg.lstsq(by_turn, by_lens, rcond=None)[0]
        root = np.linalg.qr(by_lens, mode="r") / np.sqrt(max(valid.sum(), 1))
        return np.pad(root, ((0, 0), (0, len(self._spreads) - count)))


def _errors(precisions: Array, to_pixels: Array) -> Array:
    solved = np.linalg.solve(precisions, to_pixels.T[None])
    return np.asarray(np.sqrt(np.abs((to_pixels.T * solved).sum(axis=(1, 2)))))
