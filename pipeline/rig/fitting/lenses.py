"""Each camera's model, chosen as for one camera but with its neighbours' corners in the fit."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

from ...options import AUTO, FitOptions
from ...selection.auto import Choice, choose
from ...selection.axes import compare_axes
from ...selection.outcome import Doubts
from ...selection.recipe import chosen_lens, ladder_for, named_lens
from ...selection.survey import OF_THE_LENS, Survey
from ...solver.ladder import Ladder
from ...solver.parts import Part, lens_of
from ...solver.state import State
from ...solver.threads import run_each
from ..naming import naming
from .joint import Joint, taken_alone
from .neighbours import with_neighbours
from .packing import Given


def choose_lenses(
    joint: Joint, given: Sequence[Given], least_noise: float, options: FitOptions, executor: Executor | None
) -> tuple[State, dict[int, Choice]]:
    """The rig with the chosen lenses, not yet refitted. The cameras are decided side by side."""
    corners, state = joint.corners, joint.state
    cameras = [camera for camera, own in enumerate(given) if own.lens is None]
    tasks = [
        (given[camera].name, with_neighbours(corners, state, camera), taken_alone(corners, state, camera))
        for camera in cameras
    ]
    # Each part has its own unit of noise, so the least is handed on as a share of it.
    decide = partial(_decide, options, least_noise and least_noise / state.noise)
    choices = dict(zip(cameras, run_each(decide, tasks, executor, "Choosing the lenses"), strict=True))
    rest = [block for block in state.blocks if not (block.name in OF_THE_LENS and block.camera in choices)]
    lenses = [block for camera, choice in choices.items() for block in lens_of(choice.state, camera)]
    return State(tuple(rest), state.noise).having(*lenses), choices


def _decide(options: FitOptions, least_share: float, task: tuple[str, Part, Part]) -> Choice:
    name, together, alone = task
    found, own = (
        Survey(part.corners, part.state, Doubts(noise=least_share * part.state.noise), {})
        for part in (together, alone)
    )
    with naming(name):
        if options.model != AUTO:
            return Choice(named_lens(own, options), (), "")
        if options.plain:
            ladder = Ladder(alone.corners, options)
            return choose(together.corners, together.state, None, lambda: compare_axes(ladder).different)
        return chosen_lens(found, lambda: compare_axes(ladder_for(own, options)).different, None)
