"""The evidence against the density of one large Gaussian, built from a numeric Jacobian."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from faults import bending
from scenes import flat_board
from scipy.linalg import block_diag, null_space
from scipy.stats import multivariate_normal

from lenswright.pipeline.effects import flex, pupil
from lenswright.pipeline.effects.board import bow
from lenswright.pipeline.effects.effect import ALWAYS, Proposal, Scene
from lenswright.pipeline.observing import usable_corners
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.selection.correction import empty_field
from lenswright.pipeline.selection.evidence import Beliefs, Posterior
from lenswright.pipeline.selection.linear_model import LinearModel
from lenswright.pipeline.selection.weighing import weigh
from lenswright.pipeline.solver.blocks.base import Prior, Scope
from lenswright.pipeline.solver.ladder import Ladder
from lenswright.pipeline.solver.normal import cost_of
from lenswright.pipeline.solver.refine import ROUGH, refine, refitted

VIEWS = 5
pytestmark = pytest.mark.usefixtures("one_thread")


def fitted(observations):
    corners, _ = usable_corners(observations)
    state = replace(Ladder(corners, FitOptions()).fit("radial:4").state, noise=0.1)
    return corners, state, next(iter(flex.EFFECT.proposals(Scene(corners, state, FitOptions())))).block


@pytest.fixture(scope="module")
def problem():
    corners, state, bend = fitted(bending(0.5, views=VIEWS, board=flat_board(6, 4, 40)))
    blocks = [bow(corners), pupil.PupilShift(values=np.zeros(2), prior=Prior(np.diag([1.0, 30.0]))), bend]
    rng = np.random.default_rng(0)
    state = state.having(*(block.moved(rng.normal(0, 1e-3, block.values.shape)) for block in blocks))

    def slopes(block):
        shape = (VIEWS, block.size) if block.scope is Scope.INSTANT else (block.size,)
        steps = 1e-6 * np.eye(np.prod(shape)).reshape(-1, *shape)
        ends = [
            [state.having(block.moved(sign * s)).residuals(corners).ravel() for s in steps]
            for sign in (1, -1)
        ]
        return np.subtract(*ends).T / 2e-6

    by_block = {block.key: slopes(block) for block in state.blocks}
    # Values without a prior are integrated out by keeping only the residuals that they cannot change.
    contrasts = null_space(np.hstack([by_block[b.key] for b in state.blocks if b.prior is None]).T)
    believed = [block for block in state.blocks if block.prior is not None]
    at_means = state.residuals(corners).ravel() - sum(by_block[b.key] @ b.values.ravel() for b in believed)

    def deviance(beliefs):
        covariance = beliefs.noise**2 * np.eye(len(at_means))
        for block in believed:
            one = np.linalg.inv(block.prior.pattern) * beliefs.spreads.get(block.key, 0) ** 2
            prior = block_diag(*[one] * VIEWS) if block.scope is Scope.INSTANT else one
            covariance += by_block[block.key] @ prior @ by_block[block.key].T
        return -2 * multivariate_normal.logpdf(at_means @ contrasts, cov=contrasts.T @ covariance @ contrasts)

    start = Beliefs(0.13, {block.key: 0.004 for block in believed}, {})
    return SimpleNamespace(model=LinearModel(corners, state), deviance=deviance, start=start)


def test_differences_of_the_score_are_those_of_the_marginal_likelihood(problem):
    other = Beliefs(0.09, dict(zip(problem.start.spreads, [0.001, 0.02, 0.002], strict=True)), {})
    ours = Posterior(problem.model, other).score - Posterior(problem.model, problem.start).score
    assert ours == pytest.approx(problem.deviance(other) - problem.deviance(problem.start), abs=0.01)


def test_the_support_of_each_block_is_its_bayes_factor(problem):
    posterior = Posterior(problem.model, problem.start)
    for key in problem.start.spreads:
        expected = problem.deviance(problem.start.without([key])) - problem.deviance(problem.start)
        assert posterior.support(key) == pytest.approx(expected, abs=0.01)


def test_the_support_of_a_block_counts_what_its_odd_instants_pay(problem):
    key = flex.FLEX, None
    beliefs = replace(problem.start, scales={key: np.linspace(1, 3, VIEWS)})
    with_it, without = Posterior(problem.model, beliefs), Posterior(problem.model, beliefs.without([key]))
    assert with_it.support(key) == pytest.approx(without.score - with_it.score, abs=1e-4)


def test_a_weighing_leads_to_the_fit_that_scipy_finds_for_its_blocks():
    corners, state, bend = fitted(bending(0.5, views=10))
    offers = [Proposal(bend), Proposal(bow(corners), ALWAYS), Proposal(empty_field(corners, state), ALWAYS)]
    weighed = weigh(corners, state, offers)
    best = refine(corners, weighed.state)
    gap = cost_of(corners, weighed.state) - best.cost
    assert cost_of(corners, weighed.posterior.mean) - best.cost < 0.01 * gap
    deviations = weighed.posterior.deviations(state.sensor.key)
    for quick in (weighed.refitted(corners), refitted(corners, weighed.state)):
        assert cost_of(corners, quick) == pytest.approx(best.cost, rel=ROUGH)
        assert (abs(quick.sensor.values - best.state.sensor.values) < 0.2 * deviations).all()


def test_retuning_ends_at_the_largest_marginal_likelihood(problem):
    beliefs = problem.start.without([("bow", None), (pupil.PUPIL, 0)])
    for _ in range(20):
        beliefs = Posterior(problem.model, beliefs).retuned(with_scales=False)
    ((key, spread),) = beliefs.spreads.items()
    for factor in (0.98, 1.02):
        for nearby in (
            replace(beliefs, noise=beliefs.noise * factor),
            replace(beliefs, spreads={key: spread * factor}),
        ):
            assert problem.deviance(nearby) > problem.deviance(beliefs)


def test_a_block_is_kept_on_the_evidence_that_it_needs_and_else_doubted():
    corners, state, bend = fitted(bending(0.5, views=8))
    kept = weigh(corners, state, [Proposal(bend)])
    support = kept.posterior.support(bend.key)
    doubted = weigh(corners, state, [Proposal(bend, needed=1.2 * support)])
    assert (kept.state.find(bend.name) is not None, kept.doubtful) == (True, ())
    assert (doubted.state.find(bend.name), [block.name for block in doubted.doubtful]) == (None, [bend.name])
    assert weigh(corners, state, [Proposal(bend, plausible=1e-4)]).state.find(bend.name) is None


def test_one_view_that_bends_far_does_not_loosen_the_prior_of_the_others():
    slight, far = bending(0.3, views=12), bending(4, views=12)
    corners, state, bend = fitted(replace(slight, views=(far.views[0], *slight.views[1:])))
    heavy, gaussian = (weigh(corners, state, [Proposal(bend)], tails=tails) for tails in (True, False))
    priors = [weighed.state.find(bend.name).prior for weighed in (heavy, gaussian)]
    assert priors[0].scales[0] > 2 > priors[0].scales[1:].max()
    assert priors[0].spread < 0.7 * priors[1].spread
