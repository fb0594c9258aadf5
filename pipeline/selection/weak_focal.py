"""A focal length that the corners barely determine is set by the evidence, and then held.

A shorter lens makes bends and motions in depth show more, so smaller values explain the same pixels.
A fit follows that saving in the priors, which the evidence does not share. Later, a formula that does not
quite suit the lens would use such an fx as one more coefficient.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...distortion.arrays import Array
from ..effects.effect import ALWAYS, Proposal
from ..errors import CalibrationError
from ..solver.blocks.base import Scope
from ..solver.blocks.lens import FX
from ..solver.corners import Corners
from ..solver.imaging import Imaging
from ..solver.normal import Elimination
from ..solver.refine import refine
from ..solver.state import State
from .weighing import Weighed, weigh

# The priors move fx by its deviation, as a share, times the number of their values, in deviations.
# There are a hundred or so, which makes one deviation at this share.
_WEAK = 0.01
# The evidence is sampled this many deviations apart, but within this share, for at most so many steps.
_STRIDE, _LONGEST, _STEPS = 1.5, 0.08, 5


def is_weak(corners: Corners, weighed: Weighed) -> bool:
    state = weighed.state
    has_effects = any(block.prior is not None and block.scope is Scope.INSTANT for block in state.blocks)
    if not (has_effects and _deviation(weighed) > _WEAK):
        return False
    # fx may be weak only through the lens's freedom near its axis, while the scale at the boards is sure.
    covariance = _inverse(Elimination.at(corners, state)) * state.noise**2
    return Imaging(corners, state, covariance).scale() > max(_WEAK, _deviation(weighed) / 2)


def with_held_focal(state: State) -> State:
    return state.having(replace(state.sensor, focal_held=True))


def with_likeliest_focal(corners: Corners, weighed: Weighed) -> State:
    """Walks up the evidence in steps of fx, and ends at the top of a parabola through the best three."""
    stride = min(_STRIDE * _deviation(weighed), _LONGEST)
    fits = {0: _scored(corners, with_held_focal(weighed.state))}
    with suppress(CalibrationError):
        for _ in range(_STEPS):
            best = min(fits, key=lambda place: fits[place][0])
            missing = [place for place in (best - 1, best + 1) if place not in fits]
            for place in missing:
                fits[place] = _scored(corners, _scaled(corners, fits[best][1], (place - best) * stride))
            if not missing:
                below, at, above = (fits[best + side][0] for side in (-1, 0, 1))
                top = (below - above) / (2 * (below - 2 * at + above) + 1e-30)
                return _scored(corners, _scaled(corners, fits[best][1], top * stride))[1]
    return min(fits.values(), key=lambda fit: fit[0])[1]


def _deviation(weighed: Weighed) -> float:
    sensor = weighed.state.sensor
    return float(weighed.posterior.deviations(sensor.key)[FX] / sensor.fx)


def _inverse(linear: Elimination) -> Array:
    return linear.posterior().inverse


def _scored(corners: Corners, start: State) -> tuple[float, State]:
    """The fit at this fx, with its spreads tuned anew."""
    state = refine(corners, start, tolerance=1e-4, evaluations=15).state
    tunable = [block for block in state.blocks if block.prior is not None and not block.held]
    weighed = weigh(corners, state, [Proposal(block, ALWAYS) for block in tunable])
    return weighed.posterior.profile_score, weighed.state


def _scaled(corners: Corners, state: State, logarithm: float) -> State:
    """With fx changed by this, and all else following as the covariance says."""
    free = state.with_free_focal()
    linear = Elimination.at(corners, free)
    column = free.layout.shared.columns([free.sensor.key])[FX]
    follows = _inverse(linear)[:, column]
    step = follows / follows[column] * free.sensor.fx * np.expm1(logarithm)
    return with_held_focal(free.moved(step, linear.instant_steps(step)))
