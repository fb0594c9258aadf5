"""How each instant took part, and how well its views agree."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from scipy.spatial.transform import Rotation

from ....detection.rig_observations import RigObservations
from ....distortion.arrays import Array
from ...solver.blocks.poses import homogeneous, inverted
from ..fitting.recipe import RigOutcome
from ..linking.agreement import Gaps, Links, close_links, measure_gaps, rough_links
from ..linking.sightings import Sightings
from ..linking.symmetries import Symmetries
from ..record import InstantFit


class Agreement:
    """The views' own poses under the final lenses, compared once more."""

    def __init__(self, outcome: RigOutcome) -> None:
        joint = outcome.joint
        self.seen = seen = Sightings.of(joint.solos())
        self.barred = np.zeros(len(seen), bool)
        """The views that were given up after a knock."""
        for knock in outcome.knocks:
            self.barred |= knock.barred(seen)
        self._links: Links = rough_links(seen, Symmetries(joint.corners), joint.places, self.barred)
        self.gaps: Gaps = measure_gaps(seen, self._links, self.barred)
        self.pixels: Array = self.gaps.pixels()
        self.disagreeing = joint.apart & ~self.barred
        """A plain fit keeps views together that would not have been, and they are named all the same."""
        if outcome.options.plain:
            self.disagreeing |= close_links(seen, self._links, self.gaps, self.barred).apart

    def by_moment(self) -> dict[int, float]:
        """The largest disagreement between any two of its views."""
        largest: dict[int, float] = defaultdict(float)
        for moment, pixels in zip(
            self.seen.moments[self.gaps.first].tolist(), self.pixels.tolist(), strict=True
        ):
            largest[moment] = max(largest[moment], pixels)
        return dict(largest)


def moment_names(observations: RigObservations, outcome: RigOutcome) -> dict[int, str]:
    """Where photos were paired anew, an instant is named after the first camera's photo that it has."""
    if not any(outcome.offsets):
        return {moment: instant.name for moment, instant in enumerate(observations.instants)}
    names: dict[int, str] = {}
    for camera in outcome.given:
        for moment, view in zip(
            camera.moments.tolist(), observations.cameras[camera.name].views, strict=True
        ):
            names.setdefault(
                moment, view.name if camera is outcome.given[0] else f"{camera.name}: {view.name}"
            )
    return dict(sorted(names.items()))


def instant_fits(outcome: RigOutcome, names: dict[int, str], agreement: Agreement) -> tuple[InstantFit, ...]:
    joint, frame = outcome.joint, outcome.joint.corners.frame
    given_from_solver = homogeneous(frame.axes, frame.origin)
    poses = joint.state.poses.matrices
    poses[:, :3, 3] *= frame.size
    poses = poses @ inverted(given_from_solver)
    turns = Rotation.from_matrix(poses[:, :3, :3]).as_rotvec()

    photos: dict[int, dict[str, int]] = defaultdict(dict)
    for camera in outcome.given:
        for index, moment in enumerate(camera.moments.tolist()):
            photos[moment][camera.name] = index
    used: dict[int, list[int]] = defaultdict(list)
    for view, moment in enumerate(joint.moments.tolist()):
        used[moment].append(view)
    cameras = [outcome.given[camera].name for camera in joint.corners.cameras]
    disagreements = agreement.by_moment()

    def fit(moment: int, name: str) -> InstantFit:
        if not (views := used[moment]):
            return InstantFit(name, (), photos[moment])
        together = [view for view in views if not joint.apart[view]] or views[:1]
        instant = joint.corners.instants[together[0]]
        return InstantFit(
            name,
            cameras=tuple(cameras[view] for view in together),
            views=photos[moment],
            rotation=tuple(turns[instant].tolist()),
            translation=tuple(poses[instant, :3, 3].tolist()),
            disagreement=disagreements.get(moment),
            apart=tuple(cameras[view] for view in views if view not in together),
        )

    return tuple(fit(moment, name) for moment, name in names.items())
