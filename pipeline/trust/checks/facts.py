"""What the checks are given, and the advice that several of them share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ....detection import Finding, Observations
from ....detection.sets.consistency import listed
from ....distortion import Camera
from ...effects.wander import scatter_in_pixels
from ...record import FittedEffect
from ...selection.groups import Group
from ...selection.outcome import Outcome
from ...solver.corners import Corners
from ...solver.state import State
from ..coverage import Coverage
from ..uncertainty import Errors

TILT = "Tilt the board by 30° to 45°, in a different direction for each photo."


class Rival(NamedTuple):
    """Two fits to the same corners."""

    corners: Corners
    named: State
    flexible: State
    """Of a lens that suits any."""


@dataclass(frozen=True, eq=False)
class Facts:
    observations: Observations
    everything: Outcome
    """The fit to all views that were used."""
    outcome: Outcome
    """The fit to one view of each pose."""
    camera: Camera
    effects: tuple[FittedEffect, ...]
    errors: Errors
    coverage: Coverage
    rival: Rival | None
    """Where the user named the model."""
    poses: int
    """How many different ones the views show."""
    is_backed: bool = False
    """Whether a camera of its rig has a focal length that is sure, and so gives the boards' distances."""

    @property
    def other_cameras(self) -> tuple[Group, ...]:
        """The groups that were set aside. A view on its own is merely a bad one."""
        return tuple(group for group in self.everything.groups[1:] if len(group.inputs) > 1)

    @property
    def zoom(self) -> float:
        """The focal length's deviation from view to view, as a share."""
        corners = self.outcome.corners
        return scatter_in_pixels(corners, self.outcome.state)[0] / (corners.diagonal / 2)

    def names(self, inputs: Iterable[int]) -> str:
        return listed([self.observations.views[index].name for index in sorted(inputs)])


Check = Callable[[Facts], Iterator[Finding]]
