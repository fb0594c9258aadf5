"""The expected error of a camera, and what one more view would make of it. docs/code.md derives it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....distortion.arrays import Array
from ....distortion.difference import pixel_grid
from ...solver.blocks.poses import POSE_SIZE
from ...solver.runs import Indices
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

    @cached_property
    def points(self) -> Array:
        """(views, samples, 3) in the camera's frame."""
        return np.asarray(self.board @ self.rotations.swapaxes(1, 2) + self.positions[:, None])

    def only(self, views: Indices) -> Placed:
        board = self.board[views] if len(self.board) > 1 else self.board
        return Placed(self.rotations[views], self.positions[views], board, self.weights[views])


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
        rows = self._jacobian(placed)
        rows *= np.sqrt(placed.weights) / self._noise
        of_u, of_v = rows.transpose(1, 2, 0, 3)
        normal = of_u @ of_u.swapaxes(1, 2) + of_v @ of_v.swapaxes(1, 2)
        pose, unknown = slice(POSE_SIZE), slice(POSE_SIZE, None)
        own = normal[:, pose, pose] * (1 + _DAMPING * np.eye(POSE_SIZE)) + _DAMPING * np.eye(POSE_SIZE)
        taken_by_pose = normal[:, unknown, pose] @ np.linalg.solve(own, normal[:, pose, unknown])
        return np.asarray(
            (normal[:, unknown, unknown] - taken_by_pose) * np.outer(self._spreads, self._spreads)
        )

    def _jacobian(self, placed: Placed) -> Array:
        """(pose + unknowns, 2, views, samples). A point without a pixel has no slopes."""
        points = placed.points
        by_point = self._lens.slopes(points)
        by_turn = _by_turn(points - placed.positions[:, None], by_point)
        _, by_y, by_z = np.einsum("vca,cpvs->apvs", placed.rotations, by_point)
        by_board = board_shapes(placed.board[..., 0], placed.board[..., 1], by_y, by_z)
        by_pupil = by_point[2] * angles_of(points) ** 2
        rows = np.array(
            [*by_turn, *by_point, *self._by_lens(self._lens.project(points)), *by_board, by_pupil]
        )
        rows[..., ~np.isfinite(by_point).all(axis=(0, 1))] = 0
        return rows

    def _by_lens(self, pixels: Array) -> Array:
        (u, v), (cx, cy) = np.moveaxis(pixels, -1, 0), self._lens.centre
        return lens_shapes((u - cx) / self._reach, (v - cy) / self._reach) * self._reach

    def _root_of_metric(self, pixels: Array) -> Array:
        """R, such that |R d| is the RMS shift of these pixels for an error d, after the best rotation."""
        rays = self._lens.unproject(pixels)
        valid = np.isfinite(rays).all(axis=1)
        by_turn = np.reshape(_by_turn(rays[valid], self._lens.slopes(rays[valid])), (3, -1)).T
        by_lens = self._by_lens(pixels[valid])
        count = len(by_lens)
        by_lens = by_lens.reshape(count, -1).T * self._spreads[:count]
        by_lens -= by_turn @ np.linalg.lstsq(by_turn, by_lens, rcond=None)[0]
        root = np.linalg.qr(by_lens, mode="r") / np.sqrt(max(valid.sum(), 1))
        return np.pad(root, ((0, 0), (0, len(self._spreads) - count)))


def _by_turn(arms: Array, by_point: Array) -> list[Array]:
    """The slopes against a turn about each axis, for points at the end of (..., 3) `arms`."""
    (x, y, z), (by_x, by_y, by_z) = np.moveaxis(arms, -1, 0), by_point
    return [y * by_z - z * by_y, z * by_x - x * by_z, x * by_y - y * by_x]


def _errors(precisions: Array, to_pixels: Array) -> Array:
    solved = np.linalg.solve(precisions, to_pixels.T[None])
    return np.asarray(np.sqrt(np.abs((to_pixels.T * solved).sum(axis=(1, 2)))))
