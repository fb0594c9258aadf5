"""Error on views that a fit has not seen.

The views are dealt into folds. The fit without a fold is one Gauss-Newton step from the fit to all views,
so no fold needs a solve of its own. The fold's poses are then refitted to that frozen camera.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...distortion.arrays import Array
from ..solver.corners import Corners
from ..solver.normal import Linearisation
from ..solver.refine import solve_normal, with_prior
from ..solver.state import State

FOLDS = 12


@dataclass(frozen=True, eq=False)
class HeldOut:
    view_errors: Array
    """Each view's share of the mean error, scaled so that their mean is the mean over all corners."""
    steps: Array
    """(folds, vector): how the fit moves when each fold is left out."""
    corners: int

    @property
    def mean(self) -> float:
        return float(self.view_errors.mean())

    def beats(self, other: HeldOut, by_share: float = 0.002) -> bool:
        """Whether this error is lower by more than noise: one standard error, with views as the samples."""
        gains = other.view_errors - self.view_errors
        standard_error = gains.std(ddof=1) / np.sqrt(len(gains))
        # The cap keeps one erratic view from hiding a clear gain.
        return self.leads(other, by_share) and bool(gains.mean() > min(standard_error, 0.01 * self.mean))

    def leads(self, other: HeldOut, by_share: float = 0.002) -> bool:
        """Whether this error is lower by more than an idle coefficient gains, which scales as 1 / corners."""
        return other.mean - self.mean > max(3 / self.corners, by_share) * self.mean + 1e-6


class Folds:
    """One linearisation, which can be scored under several priors."""

    def __init__(self, corners: Corners, state: State, most: int = FOLDS) -> None:
        self._linear = Linearisation(corners, state)
        count = min(len(corners), most)
        self._groups = np.arange(len(corners)) % count
        self._parts = [self._linear.reduced(np.flatnonzero(self._groups == fold)) for fold in range(count)]
        self.total = np.sum(self._parts, axis=0)

    def held_out(self, prior: Array | None) -> HeldOut:
        steps = np.array([_step(rest) for rest in self.reduced(prior)[1]])
        errors, kept = self._linear.errors_after(steps, self._groups), self._linear.corners.kept
        return HeldOut((errors * kept).sum(axis=1) * len(kept) / kept.sum(), steps, int(kept.sum()))

    def reduced(self, prior: Array | None) -> tuple[Array, list[Array]]:
        """The normal equations, as from `Linearisation.reduced`: of all views, and without each fold."""
        total = with_prior(self.total, prior, self._linear.state.vector)
        return total, [total - part for part in self._parts]


def _step(reduced: Array) -> Array:
    return -solve_normal(reduced[:-1, :-1], reduced[:-1, -1])


def held_out(corners: Corners, state: State) -> HeldOut:
    return Folds(corners, state).held_out(state.prior())
