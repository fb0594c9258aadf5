"""Pixels or cells that are not square. On a board that is never turned, each looks much like the other."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..record import FittedEffect
from ..solver.blocks.board import STRETCH, BoardShapes, X, Y, stretch
from ..solver.state import State
from ..summary import two_digits
from .effect import LIKELY, Effect, Proposal, Scene, independent

PRINTERS = 0.003
"""The stretch of an ordinary print, as a standard deviation."""
ANY = 0.15
"""That of cells which were never meant to be square, and of pixels which are not."""
MISDECLARED = 0.015
"""No printer stretches by this much."""
SHRINKAGE = "shrinkage"


def free_stretch(spread: float = ANY) -> BoardShapes:
    return replace(stretch(), prior=independent(1, spread))


def with_area_kept(state: State) -> State:
    """Nobody knows along which side a printer erred, so a rig's lengths take half of a stretch from each.

    The board's scale is all that changes. The state needs refitting.
    """
    block = state.find(STRETCH)
    if block is None or block.held or abs(block.values[0]) > MISDECLARED:
        return state
    change = (1 + float(block.values[0])) ** -0.5 - 1
    both_sides = BoardShapes(
        name=SHRINKAGE,
        values=np.full(2, change),
        axes=np.array([X, Y]),
        shapes=np.asarray,
        needs_anchor=False,
    )
    return state.having(both_sides.frozen())


def _proposals(scene: Scene) -> Iterator[Proposal]:
    if scene.options.cell_aspect is None:
        yield Proposal(free_stretch(PRINTERS), LIKELY)


def _describe_cells(scene: Scene) -> Iterator[FittedEffect]:
    state, options = scene.state, scene.options
    if block := state.find(STRETCH):
        ratio = 1 + float(block.values[0])
        shape = "higher than they are wide" if ratio > 1 else "wider than they are high"
        sentence = f"The board's cells are {two_digits(100 * (max(ratio, 1 / ratio) - 1))}% {shape}."
        if options.cell_aspect is None:
            yield FittedEffect("board_stretch", sentence, scene.pixels_of([STRETCH]), {"cell_aspect": ratio})


def _describe_pixels(scene: Scene) -> Iterator[FittedEffect]:
    state = scene.state
    if scene.options.pixel_aspect is None and not (state.sensor.aspect_held or state.sensor.held):
        fx, fy = state.sensor.focals.tolist()
        heights = scene.corners.pixels[1] - state.sensor.centre[1]
        pixels = abs(1 - fx / fy) * float(np.sqrt(np.mean(heights**2)))
        sentence = f"The pixels are not square: fy / fx is {fy / fx:.4f}."
        yield FittedEffect("pixel_aspect", sentence, pixels, {"pixel_aspect": fy / fx})


OF_CELLS = Effect(_proposals, _describe_cells, is_shared=True)
OF_PIXELS = Effect(lambda _scene: (), _describe_pixels)
