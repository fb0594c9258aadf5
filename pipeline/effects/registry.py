"""The physical effects that a fit may keep. A new one is a module with an `EFFECT`, and a line here."""

from __future__ import annotations

from ..record import FittedEffect
from . import board, flex, proportions, pupil, shutter, slip, wander
from .effect import Proposal, Scene

EFFECTS = (
    proportions.OF_CELLS,
    proportions.OF_PIXELS,
    board.EFFECT,
    flex.EFFECT,
    shutter.EFFECT,
    pupil.EFFECT,
    wander.EFFECT,
    slip.EFFECT,
)


def proposals(scene: Scene) -> list[Proposal]:
    return [proposal for effect in EFFECTS for proposal in effect.proposals(scene)]


def describe(scene: Scene) -> tuple[FittedEffect, ...]:
    return tuple(found for effect in EFFECTS for found in effect.describe(scene))


def describe_shared(scene: Scene) -> tuple[FittedEffect, ...]:
    """Those of a rig that belong to none of its cameras."""
    return tuple(found for effect in EFFECTS if effect.is_shared for found in effect.describe(scene))
