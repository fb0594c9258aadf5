"""What the residuals hold besides independent noise."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth
from scipy.spatial import KDTree

from ...distortion.arrays import Array
from ..effects.shapes import Polynomials
from ..solver.corners import Corners
from ..solver.state import State

# Views are set this many half-widths apart, so that no corner finds its neighbour in another.
_APART = 1e3
# Enough to measure either figure to a tenth.
_MOST_VIEWS = 40
# A view's own blocks reach the first degrees. The second are the next, which nothing fits.
_FITTED_DEGREES, _NEXT_DEGREES = (1, 2, 3, 4), (5, 6)
# Shapes weaker than this share of the strongest are not there: the view has too few rows or columns.
_RANK = 1e-6


@dataclass(frozen=True)
class Residuals:
    """RMS distances in pixels, whose squares add up to that of the residuals."""

    noise: float
    pattern: float


def split_residuals(corners: Corners, state: State) -> Residuals:
    """Independent noise differs between neighbours by √2 times itself, and a smooth pattern hardly at all."""
    corners, state = _sample(corners, state)
    residuals = state.residuals(corners)[:, corners.kept]
    places = np.vstack([corners.board[:2], _APART * corners.runs.owners])[:, corners.kept].T
    neighbours = KDTree(places).query(places, 2)[1][:, 1]
    total = float((residuals**2).sum(axis=0).mean())
    noise = min(total, float(((residuals - residuals[:, neighbours]) ** 2).sum(axis=0).mean()) / 2)
    return Residuals(np.sqrt(noise), np.sqrt(total - noise))


def smooth_noise(corners: Corners, state: State) -> float:
    """The independent noise that would put as much into smooth shapes as the residuals have there.

    The camera and the effects move a view's corners smoothly, so this is the noise that they meet. It is
    measured on the smoothest shapes that no block fits. For independent noise it is that noise, or less.
    """
    corners, state = _sample(corners, state)
    residuals = np.nan_to_num(state.residuals(corners)) * np.sqrt(corners.precisions)
    squares, known = [], {}
    for view in corners.runs.slices:
        plane = corners.board[:2, view]
        # Most views show the same corners.
        if (key := plane.tobytes()) not in known:
            known[key] = _bases(plane - plane.mean(axis=1, keepdims=True))
        fitted, wider = known[key]
        if count := wider.shape[1] - fitted.shape[1]:
            inner, outer = (((residuals[:, view] @ basis) ** 2).sum() for basis in (fitted, wider))
            squares.append(max(outer - inner, 0) / (2 * count))
    return float(np.sqrt(np.mean(squares))) if squares else 0.0


def _bases(plane: Array) -> tuple[Array, Array]:
    """Orthonormal columns that span the shapes which blocks fit, and those with the next degrees."""
    fitted = np.vstack([np.ones(plane.shape[1]), Polynomials.over(plane, _FITTED_DEGREES)(plane)])
    wider = np.vstack([fitted, Polynomials.over(plane, _NEXT_DEGREES)(plane)])
    return orth(fitted.T, _RANK), orth(wider.T, _RANK)


def _sample(corners: Corners, state: State) -> tuple[Corners, State]:
    chosen = corners.spread_instants(_MOST_VIEWS)
    return corners.of_instants(chosen), state.of_instants(chosen)
