"""The order in which a rig is fitted: each camera alone, the links, the effects, the lenses, all together."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial

from ...effects.proportions import with_area_kept
from ...options import AUTO, FitOptions
from ...progress import report
from ...selection.auto import Choice
from ...solver.refine import refine
from ...solver.runs import Indices
from ...solver.threads import run_each
from ..linking.knocks import Knock
from .alone import Alone, fit_alone
from .assembly import Assembly
from .copies import original_moments, with_copies, without_copies
from .joint import Joint
from .lenses import choose_lenses
from .packing import Given
from .survey import RigSurvey, survey_rig


@dataclass(frozen=True, eq=False, kw_only=True)
class RigOutcome:
    given: Sequence[Given]
    """With the moments as they were fitted."""
    cameras: Sequence[Alone]
    options: FitOptions
    joint: Joint
    distinct: Joint
    """The fit to one instant of each pose. For a plain fit, the same."""
    originals: Indices | None = None
    """For each moment, the one that it nearly copies, or itself."""
    survey: RigSurvey | None = None
    choices: dict[int, Choice] = field(default_factory=dict)
    knocks: tuple[Knock, ...] = ()
    offsets: tuple[int, ...] = ()
    """Where a camera's photos had to be paired anew: by how many instants each camera's were moved."""


def fit_rig(given: Sequence[Given], options: FitOptions, executor: Executor | None) -> RigOutcome:
    start = _Start(given, options, executor)
    offsets = start.assembly.offsets()
    if offsets.any():
        shifts = offsets - offsets.min()
        given = [replace(own, moments=own.moments + shift) for own, shift in zip(given, shifts, strict=True)]
        start = _Start(given, options, executor)
    outcome = (_plain if options.plain else _robust)(start, executor)
    return replace(outcome, offsets=tuple(offsets.tolist()))


class _Start:
    def __init__(self, given: Sequence[Given], options: FitOptions, executor: Executor | None) -> None:
        self.given, self.options = given, options
        self.originals = None if options.plain else original_moments(given)
        distinct = given if self.originals is None else [without_copies(own, self.originals) for own in given]
        self.cameras = run_each(partial(fit_alone, options), distinct, executor, "Fitting each camera")
        self.assembly = Assembly([own.name for own in given], self.cameras, options)


def _plain(start: _Start, executor: Executor | None) -> RigOutcome:
    """Every corner, a flat board, no robust loss and no prior."""
    joint, options = start.assembly.plain(), start.options
    choices: dict[int, Choice] = {}
    joint = replace(joint, state=refine(joint.corners, joint.state).state)
    if options.model == AUTO:
        state, choices = choose_lenses(joint, start.given, 0.0, options, executor)
        joint = replace(joint, state=refine(joint.corners, state).state)
    return RigOutcome(
        given=start.given,
        cameras=start.cameras,
        options=options,
        joint=joint,
        distinct=joint,
        choices=choices,
    )


def _robust(start: _Start, executor: Executor | None) -> RigOutcome:
    given, options, originals = start.given, start.options, start.originals
    report("Linking the cameras")
    linked, knocks = start.assembly.robust()
    report("Weighing effects")
    found = survey_rig(linked, start.cameras, options)
    state, choices = choose_lenses(found.joint, given, found.doubts.noise, options, executor)
    report("Fitting the rig")
    corners = found.joint.corners
    state = refine(corners, with_area_kept(corners, state), tolerance=1e-6, evaluations=30).state
    joint = distinct = replace(found.joint, state=state)
    if originals is not None and any(
        len(without_copies(own, originals).corners) < len(own.corners) for own in given
    ):
        upside_down = [camera.examined.upside_down if camera.examined else () for camera in start.cameras]
        joint = with_copies(distinct, given, originals, upside_down)
    return RigOutcome(
        given=given,
        cameras=start.cameras,
        options=options,
        joint=joint,
        distinct=distinct,
        originals=originals,
        survey=found,
        choices=choices,
        knocks=knocks,
    )
