"""What a physical effect provides."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...distortion.arrays import Array
from ..options import FitOptions
from ..record import FittedEffect
from ..solver.blocks.base import Block, Prior
from ..solver.blocks.poses import POSE_SIZE
from ..solver.corners import Corners
from ..solver.normal import Elimination
from ..solver.state import State
from ..summary import two_digits

CLEAR = 10.0
"""Twice the logarithm of a Bayes factor of 150, which is commonly called very strong evidence."""
LIKELY = 6.0
"""A factor of 20, strong evidence, which is enough for a fault that most boards have."""
ALWAYS = -np.inf
"""For a block that was asked for."""


class Proposal(NamedTuple):
    """A block at its prior's mean, whose spread is a typical one."""

    block: Block
    needed: float = CLEAR
    """The evidence that keeps it, as twice the logarithm of the Bayes factor."""
    plausible: float = np.inf
    """The largest spread that the real effect has. A block that asks for more is imitating something else."""


@dataclass(frozen=True, eq=False)
class Scene:
    corners: Corners
    state: State
    options: FitOptions
    unit: str | None = None
    """Of the board points."""

    def length(self, half_widths: float) -> str:
        """A length on the board in the user's unit, or else as a share of the board's width."""
        if self.unit:
            return f"{two_digits(half_widths * self.corners.frame.size)} {self.unit}"
        return f"{two_digits(50 * half_widths)}% of the board's width"

    def pixels_of(self, names: Iterable[str]) -> float:
        """By how much these blocks move the corners, as an RMS, beyond what the poses could."""
        corners, (exact, by_pose) = self.corners, self._exact
        moves = np.where(corners.kept, exact - self.state.nowhere(*names).points(corners, before=None), 0)
        moves *= np.sqrt(corners.precisions)
        pulls = np.zeros((corners.instant_count, POSE_SIZE))
        np.add.at(pulls, corners.instants, corners.runs.sums((by_pose * moves[:, None]).sum(axis=0)).T)
        regained = (pulls[:, None] @ self._of_poses.inverses @ pulls[:, :, None]).sum()
        return float(np.sqrt(max((moves**2).sum() - regained, 0) / corners.precisions.sum()))

    @cached_property
    def _of_poses(self) -> Elimination:
        blocks = (block if block is self.state.poses else block.frozen() for block in self.state.blocks)
        return Elimination.at(self.corners, State(tuple(blocks)))

    @cached_property
    def _exact(self) -> tuple[Array, Array]:
        """The corners' pixels, and their weighted (2, 6, corners) slopes against the poses."""
        slopes = [jacobian.dense[:, jacobian.own] for jacobian in self._of_poses.equations.jacobians]
        return self.state.points(self.corners, before=None), np.concatenate(slopes, axis=2)


@dataclass(frozen=True)
class Effect:
    proposals: Callable[[Scene], Iterable[Proposal]]
    """The blocks that are worth trying on these corners."""
    describe: Callable[[Scene], Iterable[FittedEffect]]
    """What those of its blocks that the state has amount to."""
    is_shared: bool = False
    """Whether it belongs to a whole rig, and not to one camera."""


def independent(size: int, spread: float) -> Prior:
    return Prior(np.eye(size), spread)
