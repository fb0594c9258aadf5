"""Least squares by variable projection: SciPy moves the shared values, and each instant's follow.

With the instants eliminated, the cost near a point is c + 2 g·d + dᵀ H d. With H = RᵀR that equals
|ρ + J d|² for

    ρ = (R⁻ᵀ g, √(c − gᵀ H⁻¹ g))    and    J = (R, 0),

which is what a QR factorisation makes of the corners' residuals and their Jacobian. SciPy is given ρ and J.
They have the cost, gradient and curvature of the whole problem, and a size that the views do not change.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse.linalg import LinearOperator

from ...distortion.arrays import Array
from ..errors import CalibrationError
from .algebra import cholesky, solve_lower
from .corners import Corners
from .normal import Elimination, cost_of, shared_prior
from .state import State

EXACT = 1e-10
"""A fit ends when a full Gauss-Newton step would gain less than this share of the cost."""
CLOSE = 1e-8
"""Far below what noise can tell apart, for fits that are only compared or refitted."""
ROUGH = 1e-3
"""Near enough to weigh effects and corners by."""

# The instants' last step is predicted instead of taken, once it promises less than this share of the cost.
_TRUSTED_GAIN = 0.1
# At the start that step is taken anyway, together with the first shared one.
_STARTING_GAIN = 0.7
# A step this short, in radians and half-widths of the board, is linear to well below the corners' noise.
_LINEAR_STEP = 1e-3
# SciPy's first trust region has a radius of 1. It is to hold a step that could gain this many times the cost.
_FIRST_REACH = 100.0**2
# Past this many shared values, the SVD in SciPy's exact step costs more than all the rest.
_MOST_FOR_SVD = 80
# This share of the diagonal keeps a trust region finite along directions that the corners leave free.
_DAMPING = 1e-9
# A fit has lost if its next step would close less than this share of the gap to a rival.
_HOPELESS = 0.05
# Pixel coordinates are exact to this share of the image's diagonal.
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Fit:
    state: State
    cost: float
    """Weighted squared errors, and the priors."""
    linear: Elimination
    """The last linearisation, at most a small step of the instants away."""


def refine(
    corners: Corners, start: State, tolerance: float = EXACT, evaluations: int = 300, rival: float = np.inf
) -> Fit:
    """The nearest minimum. Only steps that lower the cost are taken.

    A fit that is only to be compared ends early once it plainly cannot reach the cost of a `rival`.
    """
    problem = _Problem(corners, start, tolerance, rival)
    _minimise(problem, evaluations)
    return _settled(problem)


def refitted(corners: Corners, start: State) -> State:
    """A rough fit, for a stage that others follow.

    In a large problem linearising is most of the work. So a step that gains what was predicted is the last.
    """
    problem = _Problem(corners, start, ROUGH, may_arrive=True)
    _minimise(problem, evaluations=15)
    return problem.arrival or _settled(problem).state


def is_as_predicted(cost: float, predicted: float, tolerance: float) -> bool:
    """Whether a Gauss-Newton step led to the cost that it should, as it does in a linear problem."""
    return abs(cost - predicted) <= tolerance * predicted


def _minimise(problem: _Problem, evaluations: int) -> None:
    # The preconditioned Jacobian is close to the identity, so LSMR needs only a few rounds.
    iterative = {"method": "dogbox", "tr_solver": "lsmr"} if problem.is_large else {}
    with suppress(_Converged):
        least_squares(
            problem.residual,
            problem.best.position,
            problem.jacobian,
            ftol=problem.tolerance,
            xtol=None,
            gtol=None,
            max_nfev=evaluations,
            **iterative,
        )


def _settled(problem: _Problem) -> Fit:
    """The best point, after the instants' last step."""
    best = problem.best.linear
    state, cost = best.state.moved(instants=best.instant_steps()), problem.best.cost
    is_short = np.abs(best.instant_steps()).max() < _LINEAR_STEP
    if is_short or is_as_predicted(cost_of(problem.corners, state), cost, problem.tolerance):
        return Fit(state, cost, best)
    settled = settle_instants(problem.corners, best.state, slack=problem.tolerance, rounds=10)
    return Fit(settled.state, float(settled.costs.sum()) + shared_prior(settled.state).cost, settled)


def settle_instants(corners: Corners, state: State, slack: float, rounds: int) -> Elimination:
    """Step each instant's own values until what is left to gain is within `slack`, a share of the cost."""
    current = Elimination.at(corners, state)
    lengths = np.ones(corners.instant_count)
    for _ in range(rounds):
        if not current.is_finite or (lengths * current.gains).sum() <= _allowance(current, slack):
            break
        steps = current.instant_steps() * lengths[:, None]
        trial = Elimination.at(corners, current.state.moved(instants=steps))
        better = trial.costs <= current.costs * (1 + 1e-9)
        # A step that failed is taken back, and the next is shorter.
        lengths = np.where(better, np.minimum(1, 2 * lengths), lengths / 4)
        if not better.all():
            trial = Elimination.at(corners, current.state.moved(instants=steps * better[:, None]))
        current = trial
    return current


def _allowance(linear: Elimination, share: float) -> float:
    """A share of the cost, and what is mere rounding."""
    corners = linear.corners
    return share * float(linear.costs.sum()) + corners.weights.size * (_ROUNDING * corners.diagonal) ** 2


class _Converged(Exception):
    """Ends SciPy's loop before it spends an evaluation on a step that can gain nothing."""


class _Point:
    """The problem at one position, in the form of the module's docstring."""

    def __init__(self, position: Array, linear: Elimination, trusted_gain: float) -> None:
        self.position, self.linear = position, linear
        self.quadratic = linear.posterior()
        # Where the instants would not settle, only the trusted part of their predicted gain is counted.
        unproven = max(0.0, float(linear.gains.sum()) - _allowance(linear, trusted_gain))
        self.cost = max(self.quadratic.cost + unproven, 0.0)
        self.factor = self.quadratic.factor.T
        explained = solve_lower(self.quadratic.factor, self.quadratic.gradient)
        self.gain = float(explained @ explained)
        if self.gain > self.cost:
            # No step gains more than the whole cost; only rounding in a singular matrix says so.
            explained, self.gain = explained * np.sqrt(self.cost / self.gain), self.cost
        self.residual = np.append(explained, np.sqrt(self.cost - self.gain))


def _point(position: Array, linear: Elimination, trusted_gain: float) -> _Point | None:
    """None where a corner has no image, or one so far out that its slopes overflow."""
    point = _Point(position, linear, trusted_gain) if linear.is_finite else None
    return point if point and np.isfinite(point.residual).all() else None


class _Problem:
    """SciPy's position z stands for the step U⁻¹ z from the start.

    U is the root of the curvature there: of its diagonal, or for a large problem of all of it.
    """

    def __init__(
        self,
        corners: Corners,
        start: State,
        tolerance: float,
        rival: float = np.inf,
        may_arrive: bool = False,
    ) -> None:
        self.corners, self.tolerance, self._rival, self._may_arrive = corners, tolerance, rival, may_arrive
        self.arrival: State | None = None
        """The end of a fit that was not linearised there."""
        linear = settle_instants(corners, start, _STARTING_GAIN, rounds=10)
        size = start.layout.shared.size
        first = _point(np.zeros(size), linear, trusted_gain=1.0)
        if first is None:
            raise CalibrationError(
                f"{start.model.name} cannot project every corner. "
                "Check the board's size and the corners' numbering, or try `--model auto`."
            )
        self.best = self._latest = first
        self.is_large = size > _MOST_FOR_SVD
        curvature = np.abs(first.quadratic.matrix.diagonal())
        curvature = curvature + 1e-18 * curvature.max() + 1e-30
        root = np.sqrt(curvature)
        if self.is_large:
            root = cholesky(first.quadratic.matrix + np.diag(_DAMPING * curvature))
        self._root = root / np.sqrt(_FIRST_REACH * (first.cost + 1e-30))

    def residual(self, position: Array) -> Array:
        """inf, which SciPy answers with a shorter step, where a corner has no image."""
        move, best = position - self.best.position, self.best.linear
        if not move.any():
            return self.best.residual
        step = self._unscaled(move)
        if np.isfinite(step).all():
            state = best.state.moved(step, best.instant_steps(step))
            if self._may_arrive and self.is_large:
                self._end_if_as_predicted(state)
            linear = settle_instants(self.corners, state, _TRUSTED_GAIN, rounds=3)
            if point := _point(position.copy(), linear, _TRUSTED_GAIN):
                self._latest = point
                return point.residual
        return np.full(len(position) + 1, np.inf)

    def jacobian(self, _position: Array) -> Array | LinearOperator:
        """SciPy asks for it exactly when it has accepted the latest position."""
        self.best = best = self._latest
        is_beaten = best.gain < _HOPELESS * (best.cost - self._rival)
        if is_beaten or best.gain <= _allowance(best.linear, self.tolerance):
            raise _Converged
        size = len(best.position)
        if not self.is_large:
            return np.vstack([best.factor / self._root, np.zeros(size)])
        return LinearOperator(
            (size + 1, size),
            matvec=lambda move: np.append(best.factor @ self._unscaled(move.ravel()), 0),
            rmatvec=lambda residual: self._unscaled(residual.ravel()[:size] @ best.factor, transposed=True),
            dtype=np.float64,
        )

    def _end_if_as_predicted(self, state: State) -> None:
        if is_as_predicted(cost_of(self.corners, state), self.best.cost - self.best.gain, self.tolerance):
            self.arrival = state
            raise _Converged

    def _unscaled(self, move: Array, transposed: bool = False) -> Array:
        if not self.is_large:
            return np.asarray(move / self._root)
        return solve_lower(self._root, move, transposed=not transposed)
