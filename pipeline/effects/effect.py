"""What a physical effect provides."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..options import FitOptions
from ..record import FittedEffect
from ..solver.blocks.base import Block, Prior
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


class Scene(NamedTuple):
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
        corners, state = self.corners, self.state
        exact = state.points(corners, before=None)
        rest = [b if b is state.poses else b.frozen() for b in state.nowhere(*names).blocks]
        linear = Elimination.at(corners.showing(exact), State(tuple(rest)))
        return float(np.sqrt(max((linear.costs - linear.gains).sum(), 0) / corners.precisions.sum()))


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
