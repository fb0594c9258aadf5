"""Cross-validation: the error on views that a fit has not seen.

The instants are dealt into folds. The fit without a fold is one Gauss-Newton step from the fit to all,
so no fold needs a solve of its own. The fold's poses are then refitted to that frozen camera.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...distortion.arrays import Array
from ..solver.algebra import Quadratic
from ..solver.corners import Corners
from ..solver.normal import Elimination, shared_prior
from ..solver.state import State

FOLDS = 12
"""Each fit then sees 92% of the views or more, and twelve solves cost about one linearisation."""
LEAST_GAIN = 0.002
"""No one gains from an error that is lower by less than this share."""
# A coefficient that does nothing moves the mean error by about 1 / corners of itself.
_IDLE_COEFFICIENTS = 3
# A gain of this share counts however much the views disagree, so that one erratic view cannot hide it.
_CLEAR_GAIN = 0.01
_ROUNDING_PIXELS = 1e-6


@dataclass(frozen=True, eq=False)
class HeldOut:
    view_errors: Array
    """Each view's share of the mean error, scaled so that their mean is the mean over all corners."""
    corners: int

    @property
    def mean(self) -> float:
        return float(self.view_errors.mean())

    def beats(self, other: HeldOut, by_share: float = LEAST_GAIN) -> bool:
        """Whether this error is lower by more than noise: one standard error, with views as the samples."""
        gains = other.view_errors - self.view_errors
        standard_error = gains.std(ddof=1) / np.sqrt(len(gains))
        is_consistent = gains.mean() > min(standard_error, _CLEAR_GAIN * self.mean)
        return self.leads(other, by_share) and bool(is_consistent)

    def leads(self, other: HeldOut, by_share: float = LEAST_GAIN) -> bool:
        """Whether this error is lower by more than idle coefficients would make it."""
        margin = max(_IDLE_COEFFICIENTS / self.corners, by_share)
        return other.mean - self.mean > margin * self.mean + _ROUNDING_PIXELS


class Folds:
    """One linearisation, split by fold."""

    def __init__(self, linear: Elimination, most: int = FOLDS) -> None:
        self.linear, corners = linear, linear.corners
        self.count = count = min(corners.instant_count, most)
        self._fold_of = np.arange(corners.instant_count) % count
        self._parts = [self.linear.reduced(np.flatnonzero(self._fold_of == fold)) for fold in range(count)]
        self.posterior = sum(self._parts, shared_prior(linear.state))
        """The cost of all instants, with the priors."""

    def held_out(self, camera: int = 0) -> HeldOut:
        """The error of one camera's views. In a rig, each pose is refitted to all cameras that saw it."""
        corners = self.linear.corners
        own = corners.cameras == camera
        count = int(corners.runs.sums(corners.kept)[own].sum())
        return HeldOut(self._view_sums[own] * own.sum() / count, count)

    def jackknife_ratio(self, watched: Array, noise: float) -> float:
        """The jackknife's variance over the predicted one, for this variance of a coordinate.

        Errors that a view's corners share raise it above 1. The rows of `watched` take a step to the values
        that are compared.
        """
        jackknife = (self.count - 1) * (self._steps @ watched.T).var(axis=0)
        return float(np.mean(jackknife / (self.posterior.covariance_of(watched).diagonal() * noise)))

    @cached_property
    def _steps(self) -> Array:
        """(folds, shared values): how the fit moves when each fold is left out."""
        return np.array([rest.step() for rest in self.rests()])

    @cached_property
    def _view_sums(self) -> Array:
        """Of each view's errors, after the step of its own fold."""
        corners = self.linear.corners
        return corners.runs.sums(self.linear.errors_after(self._steps[self._fold_of]) * corners.kept)

    def rests(self) -> Iterator[Quadratic]:
        """The posterior without each fold in turn."""
        return (self.posterior - part for part in self._parts)


def held_out(corners: Corners, state: State) -> HeldOut:
    return Folds(Elimination.at(corners, state)).held_out()
