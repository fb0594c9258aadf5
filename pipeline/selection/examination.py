"""From all views to the survey of those that are sound, and of one camera."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..effects.wander import FEWEST_VIEWS, is_material
from ..options import FitOptions
from ..progress import report
from ..solver.corners import Corners
from .groups import Group, find_groups
from .screening import Screened, screen
from .survey import Survey, survey

# Two groups may be one camera, upside down, if their focal lengths agree to this share, and the
# second's centre lies nearer to the mirror image of the first's than to that itself.
_SAME_FOCAL = 0.015
# They are, if turning one over leaves no scatter, and raises the noise by less than this factor.
_NO_WORSE = 1.1


@dataclass(frozen=True, eq=False)
class Examined:
    """The fields are those of `Outcome`."""

    survey: Survey
    dropped: dict[int, str] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()
    upside_down: tuple[int, ...] = ()


def examine(corners: Corners, options: FitOptions, screened: Screened | None = None) -> Examined:
    """`screened` is the screening of these corners, if that is done already."""
    first = _as_one_camera(corners, options, screened)
    groups = find_groups(first.survey.corners, first.survey.reference)
    # A smaller group would be calibrated worse alone than as part of a camera that scatters.
    if not groups or len(groups[0].inputs) < FEWEST_VIEWS:
        return first
    largest, *others = groups
    if all(_may_be_upside_down(corners, largest, group) for group in others):
        inputs = tuple(sorted(int(index) for group in others for index in group.inputs))
        turned = _as_one_camera(turned_over(corners, inputs), options)
        is_one = not is_material(turned.survey.corners, turned.survey.reference)
        if is_one and turned.survey.reference.noise < _NO_WORSE * first.survey.reference.noise:
            return replace(turned, upside_down=inputs)
    own = _as_one_camera(corners.of_instants(np.isin(corners.inputs, largest.inputs)), options)
    reasons = {int(i): f"it shows another camera, with {group}" for group in others for i in group.inputs}
    return Examined(own.survey, first.dropped | reasons | own.dropped, groups)


def turned_over(corners: Corners, inputs: tuple[int, ...]) -> Corners:
    """With these views' images turned by 180°."""
    chosen = corners.runs.repeat(np.isin(corners.inputs, inputs))
    last_pixel = np.c_[list(corners.image_size)] - 1
    return corners.showing(np.where(chosen, last_pixel - corners.pixels, corners.pixels))


def _as_one_camera(corners: Corners, options: FitOptions, screened: Screened | None = None) -> Examined:
    report("Screening the corners")
    screened = screened or screen(corners, options)
    report("Weighing effects")
    return Examined(survey(screened.corners, screened.reference, options), screened.dropped)


def _may_be_upside_down(corners: Corners, first: Group, other: Group) -> bool:
    """Phones store some photos turned, and a centre that is not the image's middle then lands opposite."""
    mirrored = np.subtract(corners.image_size, 1) - first.centre
    miss, apart = (np.hypot(*np.subtract(other.centre, centre)) for centre in (mirrored, first.centre))
    return bool(abs(other.focal / first.focal - 1) < _SAME_FOCAL and miss < apart)
