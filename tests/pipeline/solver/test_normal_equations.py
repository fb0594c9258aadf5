"""The elimination against dense algebra on a numeric Jacobian, for a rig that has every kind of block."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scenes import flat_board

from lenswright.pipeline.effects.board import ripples
from lenswright.pipeline.effects.effect import Scene
from lenswright.pipeline.effects.lag import Lag
from lenswright.pipeline.effects.pupil import PupilShift
from lenswright.pipeline.effects.registry import proposals
from lenswright.pipeline.effects.remainder import remainders
from lenswright.pipeline.effects.shutter import SPIN
from lenswright.pipeline.effects.wander import Trend, wandering
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.selection.correction import empty_field
from lenswright.pipeline.solver import normal
from lenswright.pipeline.solver.blocks.base import Prior, Scope
from lenswright.pipeline.solver.normal import Elimination, cost_of, shared_prior

INSTANTS, NOISE = 4, 0.3
pytestmark = pytest.mark.usefixtures("one_thread")


def spreads(prior):
    return prior.spread * (1 if prior.scales is None else prior.scales[:, None])


def weights_of(corners):
    return corners.weights * np.repeat(corners.camera_weights[corners.cameras], corners.runs.counts)


def extra_blocks(corners, state):
    """Every effect, but for a turn about the board's middle, whose slope against the points is neglected."""
    scene = Scene(corners, state, FitOptions(shutter="rolling"))
    offers = [*proposals(scene), *remainders(corners, state)]
    blocks = [offer.block for offer in offers if offer.block.name != SPIN]
    zoom, drift = wandering(corners, state)
    trend = Trend.of(drift, np.linspace(0, 1, 2 * INSTANTS).reshape(-1, 2))
    odd_zoom = replace(zoom, prior=Prior(np.eye(1), 0.01, mean=0.002, scales=np.arange(1.0, INSTANTS + 1)))
    pupil = PupilShift(values=np.zeros(2), prior=Prior(np.eye(2), 0.01, mean=0.002))
    velocities = np.linspace(-0.1, 0.2, 6 * INSTANTS).reshape(-1, 6)
    lag = Lag(values=np.zeros(1), velocities=velocities, camera=1, prior=Prior(np.eye(1), 0.3))
    return *blocks, lag, odd_zoom, replace(drift, camera=1), trend, pupil, ripples(corners.drawing.points / 3)


@pytest.fixture(scope="module", params=[True, False], ids=["skew", "square-pixels"])
def problem(stereo, request):
    rng = np.random.default_rng(0)
    rig = stereo(INSTANTS, ("pixel-geometric:2", "fisheye"), ((0,), (2,)), flat_board(5, 4), request.param)
    corners = replace(
        rig.corners,
        weights=rng.uniform(0.2, 1, rig.corners.weights.shape)
        * (rng.random(rig.corners.weights.shape) > 0.05),
        anchored=np.arange(len(rig.corners)) != 1,
        camera_weights=np.array([1.0, 0.3]),
    )
    state = rig.start.having(replace(rig.start.sensor, aspect_held=not request.param))
    state = state.having(empty_field(corners.by_camera()[0], state), *extra_blocks(corners, state))
    own, shared = INSTANTS * state.layout.instant.size, state.layout.shared.size

    def moved(state, step):
        return state.moved(step[own:], step[:own].reshape(INSTANTS, -1))

    state = moved(replace(state, noise=NOISE), rng.normal(0, 3e-4, own + shared))

    roots = {block.key: np.linalg.cholesky(block.prior.pattern) for block in state.blocks if block.prior}

    def residuals(step):
        """The corners', then the priors': each is a measurement of its block's values."""
        at = moved(state, step)
        beliefs = [
            NOISE / spreads(b.prior) * (b.values - b.prior.mean) @ roots[b.key]
            for b in sorted(at.blocks, key=lambda b: b.scope is Scope.INSTANT)
            if b.prior
        ]
        return np.concatenate([at.residuals(corners) * np.sqrt(weights_of(corners)), *beliefs], axis=None)

    slopes = np.transpose([(residuals(s) - residuals(-s)) / 2e-6 for s in 1e-6 * np.eye(own + shared)])
    return SimpleNamespace(
        corners=corners,
        state=state,
        linear=Elimination.at(corners, state),
        by_own=slopes[:, :own],
        by_shared=slopes[:, own:],
        residuals=residuals(np.zeros(own + shared)),
    )


def test_the_reduced_equations_are_the_schur_complement(problem):
    columns = np.column_stack([problem.by_shared, problem.residuals])
    rest = columns - problem.by_own @ np.linalg.lstsq(problem.by_own, columns, rcond=None)[0]
    ours = problem.linear.reduced() + shared_prior(problem.state)
    whole = np.block([[ours.matrix, ours.gradient[:, None]], [ours.gradient, ours.cost]])
    sizes = np.linalg.norm(columns, axis=0)
    assert np.abs((whole - rest.T @ rest) / np.outer(sizes, sizes)).max() < 1e-6


def test_the_cost_is_the_sum_of_all_squares(problem):
    assert cost_of(problem.corners, problem.state) == pytest.approx(problem.residuals @ problem.residuals)


def test_a_few_values_have_their_part_of_the_whole_covariance(problem):
    quadratic = problem.linear.posterior()
    slopes = np.hstack([problem.by_shared, problem.by_own])
    expected = np.linalg.inv(slopes.T @ slopes)[:3, :3]
    assert quadratic.covariance_of(np.eye(3, len(quadratic.gradient))) == pytest.approx(expected, rel=1e-3)


def test_the_instants_follow_a_shared_step_to_their_least_squares(problem):
    step = np.random.default_rng(1).normal(0, 1e-3, problem.by_shared.shape[1])
    after = problem.residuals + problem.by_shared @ step
    own = -np.linalg.lstsq(problem.by_own, after, rcond=None)[0]
    np.testing.assert_allclose(problem.linear.instant_steps(step).ravel(), own, atol=1e-6)
    weights, kept = weights_of(problem.corners), problem.corners.kept
    weighted = (after + problem.by_own @ own)[: 2 * len(weights)].reshape(2, -1)
    errors = problem.linear.errors_after(np.tile(step, (INSTANTS, 1)))
    np.testing.assert_allclose(errors[kept], np.hypot(*weighted)[kept] / np.sqrt(weights[kept]), atol=1e-4)


def test_a_fold_is_the_problem_of_its_own_instants(problem):
    fold = np.array([1, 3])
    ours = problem.linear.reduced(fold)
    alone = Elimination.at(problem.corners.of_instants(fold), problem.state.of_instants(fold)).reduced()
    scale = np.abs(alone.matrix).max()
    np.testing.assert_allclose(ours.matrix, alone.matrix, atol=1e-9 * scale)
    np.testing.assert_allclose(ours.gradient, alone.gradient, atol=1e-9 * scale)
    assert ours.cost == pytest.approx(alone.cost)


@pytest.mark.parametrize("fold", [None, np.array([0, 1, 3])])
def test_a_large_problem_is_worked_out_in_parts_with_the_same_result(problem, monkeypatch, fold):
    steps = np.random.default_rng(1).normal(0, 1e-3, (INSTANTS, problem.by_shared.shape[1]))
    whole, errors = problem.linear.reduced(fold), problem.linear.errors_after(steps)
    monkeypatch.setattr(normal, "_MANY_CORNERS", 0)
    monkeypatch.setattr(normal, "_MANY_ENTRIES", 0)
    linear = Elimination.at(problem.corners, problem.state)
    parts, scale = linear.reduced(fold), np.abs(whole.matrix).max()
    np.testing.assert_allclose(parts.matrix, whole.matrix, atol=1e-9 * scale)
    np.testing.assert_allclose(parts.gradient, whole.gradient, atol=1e-9 * scale)
    np.testing.assert_allclose(linear.errors_after(steps), errors, atol=1e-9)
