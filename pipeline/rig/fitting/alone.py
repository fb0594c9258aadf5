"""Each camera by itself, examined as `calibrate` would. That seeds the rig, and says which effects to try."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....distortion import Camera
from ....distortion.models.registry import find_model
from ...effects.board import bow
from ...effects.effect import Proposal
from ...effects.remainder import NAMES as REMAINDERS
from ...errors import CalibrationError
from ...options import AUTO, FitOptions
from ...selection.examination import Examined, examine
from ...selection.outliers import errors_of, final_weights, noise_of, wary_weights
from ...selection.recipe import ANY_WIDTH
from ...selection.screening import FEWEST_VIEWS, reweighted
from ...selection.survey import offers_for
from ...solver.blocks.base import Scope
from ...solver.blocks.lens import FIELD_BLOCK, CorrectionField, Distortion, Sensor
from ...solver.blocks.poses import BoardPoses, homogeneous
from ...solver.corners import Corners
from ...solver.ladder import Ladder
from ...solver.seeds import known_cells, posed
from ...solver.state import State
from ..linking.sightings import Solo
from ..naming import naming
from .packing import Given

# A plain lens starts from this many views. The joint fit then has them all.
_SEED_VIEWS = 24


@dataclass(frozen=True, eq=False)
class Alone:
    solo: Solo
    noise: float = 1.0
    """Of one coordinate, or that which smooth shapes meet where the residuals keep a pattern."""
    examined: Examined | None = None
    offers: tuple[Proposal, ...] = ()
    """Its own effects that are worth weighing in the rig."""


def fit_alone(options: FitOptions, given: Given) -> Alone:
    with naming(given.name):
        if options.plain:
            return Alone(_solo(given, given.corners, _plain_lens(given, options)))
        if given.lens is None:
            return _from_examination(given, examine(given.corners, options), options)
        return _with_known_lens(given, given.lens, options)


def held_lens(camera: Camera) -> State:
    intrinsics = [camera.fx, camera.fy, camera.cx, camera.cy, *[camera.skew] * bool(camera.skew)]
    formula = Distortion(model=find_model(camera.model, camera.r_max), values=np.array(camera.coefficients))
    lens = State((Sensor(values=np.array(intrinsics)), formula))
    if field := camera.field:
        lens = lens.having(CorrectionField(values=field.offsets.ravel(), grid=field, focal=camera.fx))
    return State(tuple(block.frozen() for block in lens.blocks))


def _plain_lens(given: Given, options: FitOptions) -> State:
    if given.lens:
        return _posed_with(given.corners, given.lens, options)
    name = ANY_WIDTH if options.model == AUTO else options.model
    # The last knot of a piecewise model belongs at the outermost corner of all.
    sample = given.corners.sample(_SEED_VIEWS) if find_model(name).knots is None else given.corners
    state = Ladder(sample, options).fit(name).state
    return state if sample is given.corners else posed(given.corners, state.without(BoardPoses.name))


def _from_examination(given: Given, examined: Examined, options: FitOptions) -> Alone:
    found = examined.survey
    alive = {block.name for block in (*found.reference.blocks, *found.doubts.blocks)} - {FIELD_BLOCK}
    offers = [
        offer
        for offer in offers_for(found.corners, found.reference, options, with_field=False)
        if offer.block.camera == 0 and offer.block.name in {*alive, *REMAINDERS}
    ]
    state = found.reference.with_free_focal()
    # The field has hundreds of values, and is judged again once the rest is settled.
    state = state.having(state.correction.frozen()) if state.correction else state
    solo = _solo(given, found.corners, state)
    for view, index in enumerate(found.corners.inputs.tolist()):
        if placement := found.placements.get(index):
            solo.placements[view] = homogeneous(placement.turn, placement.shift)
    return Alone(solo, max(state.noise, found.doubts.noise), examined, tuple(offers))


def _with_known_lens(given: Given, lens: Camera, options: FitOptions) -> Alone:
    """A free lens, where the views allow one, still finds the bad views and the effects."""
    free = Alone(_solo(given, given.corners, State(())), noise=0.0)
    if len(given.corners) >= FEWEST_VIEWS:
        with suppress(CalibrationError):
            free = _from_examination(given, examine(given.corners, options), options)
    corners = free.solo.corners
    state = _posed_with(corners, lens, options).having(bow(corners))
    corners, state = reweighted(*reweighted(corners, state, wary_weights, 2), final_weights, 1)
    return Alone(
        free.solo._replace(corners=corners, state=state),
        max(noise_of(errors_of(state.residuals(corners))), free.noise),
        free.examined,
        tuple(offer for offer in free.offers if offer.block.scope is Scope.INSTANT),
    )


def _posed_with(corners: Corners, lens: Camera, options: FitOptions) -> State:
    return posed(corners, held_lens(lens).having(*known_cells(options)), robust=not options.plain)


def _solo(given: Given, corners: Corners, state: State) -> Solo:
    as_given = np.tile(np.eye(4), (len(corners), 1, 1))
    return Solo(corners, state, given.moments[corners.inputs], as_given)
