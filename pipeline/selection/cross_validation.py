"""Cross-validation: the error on views that a fit has not seen.

The instants are dealt into folds. The fit without a fold is one Gauss-Newton step from the fit to all,
so no fold needs a solve of its own. The fold's poses are then refitted to that frozen camera.
"""

from __future__ import annotations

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
    steps: Array
    """(folds, shared values): how the fit moves when each fold is left out."""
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
        count = min(corners.instant_count, most)
        self._fold_of = np.arange(corners.instant_count) % count
        self._parts = [self.linear.reduced(np.flatnonzero(self._fold_of == fold)) for fold in range(count)]
        self.total = sum(self._parts[1:], self._parts[0])

    def held_out(self, camera: int = 0) -> HeldOut:
        """The error of one camera's views. In a rig, each pose is refitted to all cameras that saw it."""
        steps, view_sums = self._without_each
        corners = self.linear.corners
        own = corners.cameras == camera
        count = int(corners.runs.sums(corners.kept)[own].sum())
        return HeldOut(view_sums[own] * own.sum() / count, steps, count)

    @cached_property
    def _without_each(self) -> tuple[Array, Array]:
        """Each fold's step, and the sum of each view's errors after that of its own fold."""
        whole = self.total + shared_prior(self.linear.state)
        steps = np.array([(whole - part).step() for part in self._parts])
        corners = self.linear.corners
        return steps, corners.runs.sums(self.linear.errors_after(steps[self._fold_of]) * corners.kept)

    def posteriors(self) -> tuple[Quadratic, list[Quadratic]]:
        """The cost with its priors: of all instants, and without each fold."""
        whole = self.total + shared_prior(self.linear.state)
        return whole, [whole - part for part in self._parts]


def held_out(corners: Corners, state: State) -> HeldOut:
    return Folds(Elimination.at(corners, state)).held_out()
