"""Finds the physical effects in the corners, through a lens so flexible that it leaves no fault."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..effects import remainder, shutter
from ..effects.effect import ALWAYS, CLEAR, Proposal, Scene
from ..effects.registry import proposals
from ..options import FitOptions
from ..solver.blocks.base import Scope
from ..solver.blocks.board import STRETCH, CornerOffsets
from ..solver.blocks.lens import FIELD_BLOCK
from ..solver.corners import Corners
from ..solver.refine import refitted
from ..solver.state import State
from .aspect import judge_aspect
from .correction import field_proposals
from .large_boards import is_large, with_corner_offsets
from .numbering import AS_GIVEN, Placement, renumbered
from .outcome import Doubts
from .outliers import final_weights
from .pattern import smooth_noise
from .weak_focal import is_weak, with_likeliest_focal
from .weighing import Weighed, weigh

OF_THE_LENS = (*remainder.NAMES, FIELD_BLOCK)
"""The blocks that make a formula flexible."""
# Each round of renumbering sharpens the board's pattern for the next.
_NUMBERING_ROUNDS = 3
# Chance raises the smooth noise of a few small views by up to about this factor.
_PATTERNED = 1.25
_NOISE_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Survey:
    corners: Corners
    reference: State
    """The flexible lens, with the effects that are kept."""
    doubts: Doubts
    placements: dict[int, Placement]

    @property
    def guide(self) -> State:
        """The reference with a bare formula, from which any other is fitted.

        The corners' own offsets are held. They are many, and bear little on the formula.
        """
        state = self.reference.without(*OF_THE_LENS)
        return state.having(*(block.frozen() for block in state.blocks if isinstance(block, CornerOffsets)))

    @property
    def corrected_guide(self) -> State:
        """With the reference's field held, so that no formula wins by imitating it."""
        field = self.reference.correction
        return self.guide.having(field.frozen()) if field else self.guide

    def released(self, state: State) -> State:
        """A fit that started from the guide, with the offsets free again."""
        return state.having(*(block for block in self.reference.blocks if isinstance(block, CornerOffsets)))

    @property
    def formula_sufficed(self) -> bool:
        return not any(self.reference.find(name) for name in OF_THE_LENS)


def survey(corners: Corners, state: State, options: FitOptions) -> Survey:
    """`state` is the screening's fit, in which the pixels' aspect and the board's stretch are still free."""
    offered = offers_for(corners, state, options, with_field=True)
    offered = [offer for offer in offered if offer.block.name != STRETCH]
    first, state, least_noise = _first_round(corners, with_head_start(corners, state, offered), offered)
    corners, state, placements = tied_to_print(corners, state)
    state = with_corner_offsets(corners, state)
    corners = corners.weighted(final_weights(corners, state.residuals(corners)))
    alive = {block.key for block in (*state.blocks, *first.doubtful)}

    aspect_doubt = 0.0
    if options.pixel_aspect is None and (aspect := judge_aspect(corners, state)).is_square:
        # The field is offered anew, since its prior bars what a free aspect could do.
        squared = state.having(state.sensor.with_aspect(1.0))
        state, aspect_doubt = refitted(corners, squared).without(FIELD_BLOCK), aspect.doubt

    # With the corners better weighted, all is weighed again. What had no support at all is left out.
    offered = offers_for(corners, state, options, with_field=bool(placements) or (FIELD_BLOCK, 0) in alive)
    offered = [offer for offer in offered if placements or offer.block.key in alive]
    second = weigh(corners, state.with_free_focal(), offered, least_noise)
    state = with_corner_offsets(corners, _fitted(corners, second, least_noise))
    doubtful = tuple(block for block in second.doubtful if block.name not in OF_THE_LENS)
    by_input = {int(corners.inputs[instant]): placement for instant, placement in placements.items()}
    return Survey(corners, state, Doubts(doubtful, aspect_doubt, least_noise), by_input)


def with_head_start(corners: Corners, state: State, offered: list[Proposal]) -> State:
    """On a large board the corners' own offsets could not otherwise compete with the views' effects."""
    if not is_large(corners):
        return state
    shared = weigh(corners, state, [offer for offer in offered if offer.block.scope is Scope.RIG])
    return with_corner_offsets(corners, shared.refitted(corners))


def _first_round(corners: Corners, start: State, offered: list[Proposal]) -> tuple[Weighed, State, float]:
    """The weighing, its fit, and the noise that later ones must not go below.

    Evidence takes the errors to be independent. Where they are not, blocks gain by imitating their pattern,
    so the weighing is done again with the noise that smooth shapes meet.
    """
    least_noise = 0.0
    for _ in range(_NOISE_ROUNDS):
        weighed = weigh(corners, start, offered, least_noise)
        state = _fitted(corners, _along_better_axis(corners, weighed, least_noise), least_noise)
        smooth = smooth_noise(corners, state)
        if not smooth > _PATTERNED * state.noise:
            break
        least_noise = smooth
    return weighed, state, least_noise


def _fitted(corners: Corners, weighed: Weighed, least_noise: float) -> State:
    # Where the residuals are patterned, the evidence follows the pattern and is no better guide.
    if not least_noise and is_weak(corners, weighed):
        return with_likeliest_focal(corners, weighed)
    return weighed.refitted(corners)


def offers_for(corners: Corners, state: State, options: FitOptions, with_field: bool) -> list[Proposal]:
    field = field_proposals(corners, state) if with_field else []
    return [*proposals(Scene(corners, state, options)), *remainder.remainders(corners, state), *field]


def _along_better_axis(corners: Corners, rows: Weighed, least_noise: float) -> Weighed:
    """Motion along columns looks much like motion along rows, so it must fit clearly better."""
    if shutter.axis_of(rows.state) is None:
        return rows
    motions = [block for block in rows.state.blocks if isinstance(block, shutter.Motion)]
    still = rows.state.without(*shutter.NAMES)
    turned = [replace(block, values=0 * block.values, axis=shutter.COLUMNS) for block in motions]
    to_beat = rows.score - CLEAR
    columns = weigh(corners, still, [Proposal(block, ALWAYS) for block in turned], least_noise, rival=to_beat)
    return columns if columns.score < to_beat else rows


def tied_to_print(corners: Corners, state: State) -> tuple[Corners, State, dict[int, Placement]]:
    """Also the placements that were made, by instant."""
    placements: dict[int, Placement] = {}
    for _ in range(_NUMBERING_ROUNDS):
        corners, state, found = renumbered(corners, state)
        if not found:
            break
        placements |= {index: new.after(placements.get(index, AS_GIVEN)) for index, new in found.items()}
        state = refitted(corners, state)
    return corners, state, placements
