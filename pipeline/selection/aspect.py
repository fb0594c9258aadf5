"""Decides whether the pixels are square, and so whether a stretch is the sensor's or the board's."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import softmax

from ...distortion.arrays import Array
from ..effects.proportions import ANY, PRINTERS
from ..solver.blocks.board import STRETCH
from ..solver.blocks.lens import FX, FY
from ..solver.corners import Corners
from ..solver.normal import Elimination
from ..solver.state import State
from .cross_validation import Folds

# Shares of cameras, and the deviation of their fy / fx: square; resized with a side rounded; and
# standard-definition video or anamorphic lenses.
_ASPECTS = ((0.94, 0.0), (0.03, 0.005), (0.03, ANY))
# Shares of boards, and the deviation of their stretch.
_STRETCHES = ((0.97, PRINTERS), (0.03, ANY))
# Unless the board was turned, only faint cues of perspective tell the two apart, and real faults imitate
# those. The deviation along that one direction is taken this many times as large.
_CONFOUNDED = 3.0


@dataclass(frozen=True)
class Aspect:
    is_square: bool
    doubt: float
    """The RMS of fy / fx − 1 that is still possible, where the pixels are taken to be square."""


def judge_aspect(corners: Corners, state: State) -> Aspect:
    """`state` is a fit in which fy is free, and so is the stretch unless it is known."""
    estimate, covariance = _estimate(corners, state.with_free_focal())
    stretches = _STRETCHES if len(estimate) > 1 else ((1.0, 0.0),)

    log_evidence, mean_squares, is_square = [], [], []
    for (cameras, aspect), (boards, stretch) in product(_ASPECTS, stretches):
        prior = np.diag([aspect**2, stretch**2][: len(estimate)])
        weights = np.linalg.inv(covariance + prior)
        log_evidence.append(
            np.log(cameras * boards) - (estimate @ weights @ estimate - np.linalg.slogdet(weights)[1]) / 2
        )
        mean, variance = prior[0] @ weights @ estimate, prior[0, 0] - prior[0] @ weights @ prior[0]
        mean_squares.append(mean**2 + max(variance, 0))
        is_square.append(aspect == 0)
    chances = softmax(log_evidence)
    return Aspect(not chances[is_square].sum() < 0.5, float(np.sqrt(chances @ mean_squares)))


def _estimate(corners: Corners, state: State) -> tuple[Array, Array]:
    """fy / fx − 1 and the stretch, with their covariance."""
    sensor, shared = state.sensor, state.layout.shared
    fx, fy = sensor.focals
    slopes = np.zeros((2, shared.size))
    slopes[0, shared[sensor.key]][[FX, FY]] = -fy / fx**2, 1 / fx
    estimate = [fy / fx - 1]
    if (stretch := state.find(STRETCH)) is not None and not stretch.held:
        slopes[1, shared[stretch.key]] = 1
        estimate.append(stretch.values[0])
    slopes = slopes[: len(estimate)]
    folds = Folds(Elimination.at(corners, state))
    covariance = folds.posterior.covariance_of(slopes) * state.noise**2
    # Errors that a view's corners share make the folds disagree more than the covariance says.
    widening = max(1.0, folds.jackknife_ratio(slopes, state.noise**2))
    # What the two estimates have in common is what the views fail to tell apart.
    common = max(0.0, float(covariance[0, -1])) if len(estimate) > 1 else 0.0
    return np.array(estimate), (covariance + (_CONFOUNDED**2 - 1) * common) * widening
