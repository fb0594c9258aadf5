"""Pixels or cells that are not square. On a board that is never turned, each looks much like the other."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..record import FittedEffect
from ..solver.blocks.board import STRETCH, BoardFault, BoardShapes, X, Y, both_sides, stretch
from ..solver.corners import Corners
from ..solver.state import State
from ..summary import two_digits
from .effect import LIKELY, Effect, Proposal, Scene, independent

PRINTERS = 0.003
"""The stretch of an ordinary print, as a standard deviation."""
ANY = 0.15
"""That of cells which were never meant to be square, and of pixels which are not."""
MISDECLARED = 0.015
"""No printer stretches by this much."""
# A micrometre in a metre.
_SAME_SCALE = 1e-6


def free_stretch(spread: float = ANY) -> BoardShapes:
    return replace(stretch(), prior=independent(1, spread))


def with_area_kept(corners: Corners, state: State) -> State:
    """Ties a rig's lengths to the board as a whole, whatever its faults do to single corners.

    Nobody knows along which side a printer erred, so the board keeps its area. Cells that were never meant to
    be square keep their width. The state needs refitting.
    """
    points = corners.drawing.points
    faults = [block.offsets(points) for block in state.blocks if isinstance(block, BoardFault)]
    offsets = sum(faults, np.zeros((3, points.shape[1])))
    slopes = np.linalg.lstsq((points - points.mean(axis=1, keepdims=True)).T, offsets.T, rcond=None)[0]
    wider, higher = 1 + slopes.diagonal()
    block = state.find(STRETCH)
    is_oblong = block is not None and (block.held or abs(block.values[0]) > MISDECLARED)
    change = 1 / (wider if is_oblong else np.sqrt(wider * higher)) - 1
    if abs(change) < _SAME_SCALE:
        return state
    scale = BoardShapes(
        name="scale", values=np.full(2, change), axes=np.array([X, Y]), shapes=both_sides, needs_anchor=False
    )
    return state.having(scale.frozen())


def scale_doubt(state: State) -> float:
    """The share by which all lengths may be off, since a printer's stretch may have been of either side."""
    block = state.find(STRETCH)
    stretched = 0.0 if block is None or block.held else abs(float(block.values[0]))
    return stretched / 2 if stretched <= MISDECLARED else 0.0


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
