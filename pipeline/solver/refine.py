"""Least squares by variable projection: SciPy moves the camera, and the poses follow inside the residual."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve, lapack
from scipy.optimize import least_squares

from ...distortion.arrays import Array
from ..errors import CalibrationError
from .corners import Corners
from .normal import Linearisation
from .state import State

EXACT = 1e-10
"""A fit ends when a full Gauss-Newton step would gain less than this share of the cost."""
CLOSE = 1e-8
"""Far below what noise can tell apart, for fits that are only compared or refitted."""


@dataclass(frozen=True, eq=False)
class Fit:
    state: State
    cost: float
    """Weighted squared errors, and the priors."""


def refine(
    corners: Corners, start: State, tolerance: float = EXACT, evaluations: int = 300, *, hold_fx: bool = False
) -> Fit:
    """The nearest minimum. Only steps that lower the cost are taken."""
    problem = _Problem(corners, start, tolerance, hold_fx)
    least_squares(
        problem.residual,
        np.zeros(len(problem.origin)),
        problem.jacobian,
        ftol=tolerance,
        xtol=None,
        gtol=1e-15,
        max_nfev=evaluations,
    )
    best, steps = problem.best, problem.best.pose_steps()
    if np.abs(steps).max() < 1e-3:
        return Fit(replace(best.state, poses=best.state.poses.moved(steps)), problem.best_cost)
    # The poses' last step is too long to take on trust.
    settled = settle_poses(corners, best.state, slack=tolerance, rounds=10)
    prior, vector = start.prior(), settled.state.vector
    return Fit(
        settled.state, float(settled.view_costs.sum() + (0 if prior is None else vector @ prior @ vector))
    )


def settle_poses(corners: Corners, state: State, slack: float, rounds: int) -> Linearisation:
    """Step each view's pose until what is left to gain is within `slack`, a share of the cost."""
    current = Linearisation(corners, state)
    shares = np.ones(len(corners))
    for _ in range(rounds):
        if not current.is_finite:
            break
        if (shares * current.pose_gains).sum() <= slack * current.view_costs.sum() + _floor(corners):
            break
        before = current.state.poses
        trial = Linearisation(
            corners, replace(state, poses=before.moved(current.pose_steps() * shares[:, None]))
        )
        better = trial.view_costs <= current.view_costs * (1 + 1e-9)
        shares = np.where(better, np.minimum(1, 2 * shares), shares / 4)
        if not better.all():
            trial = Linearisation(corners, replace(state, poses=trial.state.poses.where(better, before)))
        current = trial
    return current


def with_prior(reduced: Array, prior: Array | None, vector: Array) -> Array:
    """Add the prior's normal matrix, gradient and cost to those of `Linearisation.reduced`."""
    if prior is None:
        return reduced
    pull = prior @ vector
    return np.asarray(reduced + np.block([[prior, pull[:, None]], [pull, pull @ vector]]))


def cholesky(normal: Array) -> Array:
    """Upper factor of a normal matrix, its diagonal raised by the least that rounding requires."""
    diagonal = np.abs(normal.diagonal())
    for lift in 10.0 ** np.arange(-14, 7, 2):
        factor, failed = lapack.dpotrf(
            normal + np.diag(lift * (diagonal + 1e-18 * diagonal.max())), clean=True
        )
        if not failed:
            return np.asarray(factor)
    raise CalibrationError(
        "The corners do not constrain the model. Check that they belong to one flat board."
    )


def solve_normal(normal: Array, right: Array) -> Array:
    return np.asarray(cho_solve((cholesky(normal), False), right, check_finite=False))


def _floor(corners: Corners) -> float:
    """A cost that is mere rounding."""
    return corners.weights.size * (1e-13 * corners.diagonal) ** 2


class _Problem:
    """SciPy sees a square root of the reduced normal matrix, whose size does not depend on the views."""

    def __init__(self, corners: Corners, start: State, tolerance: float, hold_fx: bool) -> None:
        self._hold_fx = hold_fx
        self._corners, self._tolerance, self._prior = corners, tolerance, start.prior()
        self.origin = start.vector
        self.best = settle_poses(corners, start, slack=0.7, rounds=10)
        if not self.best.is_finite:
            raise CalibrationError("the model cannot project every corner")
        reduced = with_prior(self.best.reduced(), self._prior, self.origin)
        self.best_cost = float(reduced[-1, -1])
        # In these units SciPy's first trust region, of radius 1, admits a Gauss-Newton step.
        curvature = np.abs(reduced.diagonal()[:-1])
        self._units = 100 * np.sqrt(
            (abs(self.best_cost) + 1e-30) / (curvature + 1e-18 * curvature.max() + 1e-30)
        )
        self._factorise(reduced)

    def residual(self, scaled: Array) -> Array:
        if not scaled.any():
            return self._residual
        vector, state = self.origin + scaled * self._units, self.best.state
        poses = state.poses.moved(self.best.pose_steps(vector - state.vector))
        if min(vector[:2]) > 0 and np.isfinite(vector).all():
            trial = settle_poses(self._corners, state.at(vector, poses), slack=0.1, rounds=3)
            if trial.is_finite:
                reduced = with_prior(trial.reduced(), self._prior, vector)
                # The poses' last step is only predicted; a large gain from it is not believed.
                doubt = max(
                    0.0, trial.pose_gains.sum() - 0.1 * trial.view_costs.sum() - _floor(self._corners)
                )
                reduced[-1, -1] += doubt
                if reduced[-1, -1] >= self.best_cost:
                    return np.append(np.zeros(len(vector)), np.sqrt(abs(reduced[-1, -1])) * (1 + 1e-14))
                self.best, self.best_cost = trial, float(reduced[-1, -1])
                self._factorise(reduced)
                return self._residual
        return np.full(len(vector) + 1, np.inf)

    def jacobian(self, _scaled: Array) -> Array:
        return self._jacobian

    def _factorise(self, reduced: Array) -> None:
        if self._hold_fx:
            reduced[0, 1:] = reduced[1:, 0] = 0
        factor = cholesky(reduced[:-1, :-1])
        head = lapack.dtrtrs(factor, reduced[:-1, -1], trans=1)[0]
        cost = max(self.best_cost, 0.0)
        gain = float(head @ head)
        if gain <= self._tolerance * cost + _floor(self._corners):
            # With no gradient left, SciPy stops without trying another step.
            head, gain = 0 * head, 0.0
        elif gain > cost:
            head, gain = head * np.sqrt(cost / gain), cost
        self._residual = np.append(head, np.sqrt(cost - gain))
        self._jacobian = np.vstack([factor * self._units, np.zeros(len(factor))])
