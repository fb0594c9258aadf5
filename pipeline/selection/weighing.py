"""Keeps those of the proposed blocks for which the evidence is clear."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import expit

from ..effects.effect import ALWAYS, CLEAR, Proposal
from ..solver.blocks.base import Block, Key
from ..solver.corners import Corners
from ..solver.normal import cost_of
from ..solver.refine import ROUGH, is_as_predicted, refitted
from ..solver.state import State
from .evidence import Beliefs, Posterior
from .linear_model import LinearModel

MOST_INSTANTS = 60
"""This many settle a spread to about a tenth, and more would only take longer."""
_ROUNDS = 12
# Tuning ends once a round adds less than this to twice the log evidence.
_SETTLED = 0.3
# A block of which the corners determine less than this many values has shrunk to nothing.
_VANISHED = 0.02
# A block with this much support to spare is not weighed again when weaker ones leave, which only helps it.
_SAFE = 2 * CLEAR
# The gains of tuning shrink by about half in each round, so those to come add up to less than this many times
# the last. The first rounds are too erratic to go by.
_GAINS_TO_COME, _ERRATIC_ROUNDS = 2.0, 2


@dataclass(frozen=True, eq=False)
class Weighed:
    state: State
    """With the blocks that are kept, at their best spreads, not yet refitted."""
    doubtful: tuple[Block, ...]
    """The others that the corners hint at, at their prior's mean and with their expected variance."""
    score: float
    """−2 ln evidence, less a constant of the corners."""
    posterior: Posterior

    def stepped(self, corners: Corners) -> State:
        """After the first step of a refit, where the weighing has worked out one that helps."""
        return self._step(corners)[0]

    def refitted(self, corners: Corners) -> State:
        """A rough fit with the blocks that are kept."""
        start, cost = self._step(corners)
        return start if is_as_predicted(cost, self.posterior.cost, ROUGH) else refitted(corners, start)

    def _step(self, corners: Corners) -> tuple[State, float]:
        """Where it leads and the cost there, or else the state as it is and inf."""
        if corners.instant_count <= MOST_INSTANTS:
            means = {block.key: block for block in self.posterior.mean.blocks}
            stepped = self.state.having(*(replace(means[b.key], prior=b.prior) for b in self.state.blocks))
            if (cost := cost_of(corners, stepped)) < cost_of(corners, self.state):
                return stepped, cost
        return self.state, np.inf


def weigh(
    corners: Corners,
    state: State,
    proposals: Sequence[Proposal],
    least_noise: float = 0.0,
    tails: bool = True,
    rival: float = np.inf,
) -> Weighed:
    """All proposals compete at once, since they imitate each other. Then the least supported leave in turn.

    A block that the state has already starts from there. Those that were not proposed keep their priors.
    The noise is taken to be at least `least_noise`. With `tails`, each instant has a factor on its spreads.
    Tuning ends early once it plainly cannot reach the score of a `rival`.
    """
    offers = {proposal.block.key: proposal for proposal in proposals}
    state = state.having(*(offer.block for offer in proposals), *state.blocks)
    chosen = corners.spread_instants(MOST_INSTANTS)
    sample = state.of_instants(chosen)
    # Only the instants that are weighed could get a factor of their own, so among many none does.
    tuning = _Tuning(offers, least_noise, rival, with_scales=tails and len(chosen) == corners.instant_count)
    model = LinearModel(corners.of_instants(chosen), sample)
    posterior = tuning.tuned(Posterior(model, _beliefs(sample, least_noise)))

    support: dict[Key, float] = {}
    while True:
        beliefs = posterior.beliefs
        sure = {key: value for key, value in support.items() if value > offers[key].needed + _SAFE}
        support = {key: sure.get(key) or posterior.support(key) for key in beliefs.spreads if key in offers}
        wanting = [key for key in support if not support[key] >= offers[key].needed]
        if not wanting:
            break
        # Those without any support share no signal with another, and can leave together.
        leaving = [key for key in wanting if not support[key] > 0]
        leaving = leaving or [min(wanting, key=lambda key: support[key] - offers[key].needed)]
        posterior = tuning.tuned(tuning.without(posterior, {key: support[key] for key in leaving}))

    blocks = [
        block.with_spread(beliefs.spreads[block.key], beliefs.scales.get(block.key))
        if block.key in offers
        else block
        for block in state.blocks
        if block.key in beliefs.spreads or block.key not in offers
    ]
    return Weighed(State(tuple(blocks), beliefs.noise), tuple(tuning.doubtful), posterior.score, posterior)


def _chance(support: float, needed: float) -> float:
    """That a block is real. Its prior odds are such that half of the evidence it needs makes them even."""
    return float(expit((support - needed / 2) / 2))


def _beliefs(state: State, least_noise: float) -> Beliefs:
    priors = {block.key: block.prior for block in state.blocks if block.prior is not None and not block.held}
    scales = {key: prior.scales for key, prior in priors.items() if prior.scales is not None}
    return Beliefs(
        max(state.noise, least_noise), {key: prior.spread for key, prior in priors.items()}, scales
    )


@dataclass(frozen=True, eq=False)
class _Tuning:
    offers: dict[Key, Proposal]
    least_noise: float
    rival: float
    with_scales: bool
    doubtful: list[Block] = field(default_factory=list)

    def tuned(self, posterior: Posterior) -> Posterior:
        for done in range(_ROUNDS):
            before, posterior = posterior, Posterior(posterior.model, self._next(posterior))
            gain = abs(before.score - posterior.score)
            if gain < _SETTLED or posterior.score - _ROUNDS * gain > self.rival:
                break
            if done >= _ERRATIC_ROUNDS and (hopeless := self._hopeless(posterior, _GAINS_TO_COME * gain)):
                posterior = self.without(posterior, hopeless)
        return posterior

    def without(self, posterior: Posterior, leaving: dict[Key, float]) -> Posterior:
        """`leaving` gives each one's support. Those that had any stay in mind as doubts."""
        for key, support in leaving.items():
            if support > 0:
                spread = posterior.beliefs.spreads[key] * np.sqrt(_chance(support, self.offers[key].needed))
                self.doubtful.append(self.offers[key].block.with_spread(spread))
        return Posterior(posterior.model, posterior.beliefs.without(leaving))

    def _hopeless(self, posterior: Posterior, to_come: float) -> dict[Key, float]:
        """A block that needs more than clear evidence, as the large field does, would be the first to leave.

        It goes as soon as that is plain, since its values take most of the time.
        """
        demanding = [
            key for key in posterior.shared if key in self.offers and self.offers[key].needed > CLEAR
        ]
        support = {key: posterior.support(key) for key in demanding}
        return {key: own for key, own in support.items() if own + to_come < self.offers[key].needed - CLEAR}

    def _next(self, posterior: Posterior) -> Beliefs:
        old, best = posterior.beliefs, posterior.retuned(self.with_scales)
        spreads, scales, gone = dict(old.spreads), dict(old.scales), []
        for key in [key for key in spreads if key in self.offers]:
            if posterior.determined(key) > _VANISHED and 0 < best.spreads[key] < self.offers[key].plausible:
                spreads[key] = best.spreads[key]
                if key in best.scales:
                    scales[key] = best.scales[key]
            elif self.offers[key].needed > ALWAYS:
                gone.append(key)
        return Beliefs(max(best.noise, self.least_noise), spreads, scales).without(gone)
