"""The recipes that lead from packed corners to one fitted camera."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from ...distortion.models.registry import FIELD
from ..effects.effect import ALWAYS, Proposal
from ..errors import CalibrationError
from ..options import AUTO, FitOptions
from ..record import Candidate
from ..solver.blocks.lens import FIELD_BLOCK
from ..solver.corners import Corners
from ..solver.ladder import Ladder
from ..solver.refine import refine
from ..solver.state import State
from ..solver.threads import run_one
from .auto import Choice, choose
from .axes import compare_axes
from .correction import FIELD_GAIN, empty_field, field_proposals
from .cross_validation import HeldOut, held_out
from .examination import examine
from .outcome import Outcome
from .repeats import distinct_views, find_originals, with_near_copies
from .screening import Screened
from .survey import Survey
from .weighing import weigh

ANY_WIDTH = "angle-radial:poly4"
"""The guide for plain candidates: a short series that suits a lens of any width."""


def fit_plain(corners: Corners, options: FitOptions, executor: Executor | None) -> Outcome:
    """Every corner, a flat board, no robust loss and no prior."""
    ladder = Ladder(corners, options)
    if options.model != AUTO:
        return Outcome(corners=corners, state=ladder.fit(options.model).state, options=options)
    distinct = corners.of_instants(distinct_views(find_originals(corners)))
    among = ladder if distinct is corners else Ladder(distinct, options)
    choice = choose(distinct, among.fit(ANY_WIDTH).state, executor, lambda: compare_axes(among).different)
    state = ladder.fit(choice.state.model.name).state
    return Outcome(
        corners=corners, state=state, options=options, ranking=choice.ranking, choice=choice.reason
    )


def fit_robust(
    corners: Corners, options: FitOptions, executor: Executor | None, screened: Screened | None = None
) -> Outcome:
    """All is decided on one view of each pose. The near-copies join for the last fit."""
    originals = find_originals(corners)
    distinct = distinct_views(originals)
    if distinct.all():
        return _fit_distinct(corners, options, executor, screened)
    outcome = _fit_distinct(corners.of_instants(distinct), options, executor, None)
    stands_for = corners.inputs[np.where(distinct, np.arange(len(corners)), originals)]
    return with_near_copies(corners, stands_for, outcome)


def ladder_for(found: Survey, options: FitOptions) -> Ladder:
    """For comparing models: all leave out the same outliers, and count the other corners fully."""
    return Ladder(found.corners.weighted(1.0 * found.corners.kept), options, found.guide)


def with_field(corners: Corners, state: State) -> State:
    """With a correction field that was asked for by name, whether or not the evidence calls for it."""
    with_it = _with_field_if(corners, state, [Proposal(empty_field(corners.first, state), ALWAYS)])
    if with_it is None:
        raise CalibrationError(
            f"{state.model.name} needs a field so steep that it could fold. Try `--model auto`."
        )
    return with_it


def chosen_lens(found: Survey, axes_differ: Callable[[], bool], executor: Executor | None) -> Choice:
    """What `auto` makes of the first camera: a formula, and a field where that gains enough."""
    choice = choose(found.corners, found.corrected_guide, executor, axes_differ)
    return Choice(*_with_field_if_it_gains(found, choice))


def named_lens(found: Survey, options: FitOptions) -> State:
    formula = Ladder(found.corners, options, found.guide).fit(options.model.removesuffix(FIELD))
    state = _finished(found, formula.state)
    return with_field(found.corners, state) if options.model.endswith(FIELD) else state


def _fit_distinct(
    corners: Corners, options: FitOptions, executor: Executor | None, screened: Screened | None
) -> Outcome:
    ranking: tuple[Candidate, ...]
    examined = run_one(
        partial(examine, options=options, screened=screened), corners, executor, "Weighing effects"
    )
    found = examined.survey
    corners, ranking, reason = found.corners, (), None
    if options.model == AUTO:
        choice = chosen_lens(found, lambda: compare_axes(ladder_for(found, options)).different, executor)
        state, ranking, reason = choice.state, choice.ranking, choice.reason
    else:
        state = named_lens(found, options)
    return Outcome(
        corners=corners,
        state=state,
        options=options,
        dropped=examined.dropped,
        groups=examined.groups,
        upside_down=examined.upside_down,
        placements=found.placements,
        doubts=found.doubts,
        reference=found.reference,
        ranking=ranking,
        choice=reason,
    )


def _finished(found: Survey, state: State) -> State:
    return refine(found.corners, found.released(state), tolerance=1e-6, evaluations=20).state


def _with_field_if(
    corners: Corners, state: State, offers: list[Proposal], least_noise: float = 0.0
) -> State | None:
    """None if the evidence does not call for the field, or if it would be steep enough to fold the image."""
    if not offers or (weighed := weigh(corners, state, offers, least_noise)).state.correction is None:
        return None
    state = refine(corners, weighed.stepped(corners), tolerance=1e-5, evaluations=10).state
    return state if state.correction is not None and state.correction.field.is_one_to_one else None


def _with_field_if_it_gains(found: Survey, choice: Choice) -> tuple[State, tuple[Candidate, ...], str]:
    """The chosen formula's fit, the ranking and the reason, each with the field if that is kept."""
    corners = found.corners
    state = _finished(found, choice.state.without(FIELD_BLOCK))
    if found.formula_sufficed:
        return state, choice.ranking, choice.reason
    offers = field_proposals(corners.first, state, like=found.reference.correction)
    corrected = _with_field_if(corners, state, offers, found.doubts.noise)
    bare_row, bare_error = _ranked(found, state)
    ranking = [bare_row if row.model == bare_row.model else row for row in choice.ranking]
    if choice.state.correction:
        ranking = [
            *(replace(row, model=row.model + FIELD) for row in choice.ranking if row.model != bare_row.model),
            bare_row,
        ]
    if corrected is None:
        return state, tuple(ranking), choice.reason
    row, error = _ranked(found, corrected)
    if not error.beats(bare_error, by_share=FIELD_GAIN):
        return state, (*ranking, row), choice.reason
    return (
        corrected,
        (*ranking, row),
        f"{choice.reason} A correction field takes up what no formula describes.",
    )


def _ranked(found: Survey, state: State) -> tuple[Candidate, HeldOut]:
    """Scored as the formulas were, with the same blocks held."""
    were_held = {block.key for block in found.guide.blocks if block.held}
    held = [block.frozen() for block in state.blocks if block.key in were_held]
    error = held_out(found.corners, state.having(*held))
    name, count = state.model.name, state.distortion.size
    if state.correction:
        name, count = name + FIELD, count + state.correction.size
    return Candidate(name, count, state.rms(found.corners.first), error.mean), error
