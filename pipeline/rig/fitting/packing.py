"""From a rig's observations to each camera's corners, on one board."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ....detection.rig_observations import RigObservations
from ....distortion import Camera
from ...errors import CalibrationError
from ...observing import usable_corners
from ...result import Calibration
from ...selection.screening import FEWEST_VIEWS
from ...solver.corners import Corners, in_one_frame
from ...solver.runs import Indices
from ..linking.tree import shared_counts, strongest_links
from ..naming import naming


@dataclass(frozen=True, eq=False)
class Given:
    """What was given for one camera."""

    name: str
    corners: Corners
    """As a rig of its own."""
    moments: Indices
    """For each input, used or not, the index of its instant."""
    reasons: dict[int, str]
    """Why an input cannot be used."""
    lens: Camera | None
    """Where it is known."""
    deviations: Mapping[str, float]
    """Of that lens's values, where its calibration states them."""

    @property
    def view_moments(self) -> Indices:
        """Those of the views in `corners`."""
        return self.moments[self.corners.inputs]


def given_cameras(observations: RigObservations, lenses: Mapping[str, Calibration]) -> list[Given]:
    given = []
    for name, own in observations.cameras.items():
        moments = np.zeros(len(own.views), np.intp)
        for moment, instant in enumerate(observations.instants):
            if name in instant.views:
                moments[instant.views[name]] = moment
        with naming(name):
            corners, reasons = usable_corners(own, fewest=1 if name in lenses else FEWEST_VIEWS)
        known = lenses.get(name)
        deviations = known.uncertainty.deviations if known and known.uncertainty else {}
        given.append(Given(name, corners, moments, reasons, known.camera if known else None, deviations))
    _refuse_twins(given)
    # A camera that nothing links is told before any lens is fitted.
    moments_seen = [camera.view_moments for camera in given]
    cameras = np.repeat(np.arange(len(given)), [len(seen) for seen in moments_seen])
    strongest_links(shared_counts(cameras, np.concatenate(moments_seen), len(given)), [*observations.cameras])
    framed = in_one_frame([camera.corners for camera in given])
    return [replace(camera, corners=corners) for camera, corners in zip(given, framed, strict=True)]


def _refuse_twins(given: list[Given]) -> None:
    for first, second in combinations(given, 2):
        if np.array_equal(first.corners.pixels, second.corners.pixels):
            raise CalibrationError(
                f"{first.name} and {second.name} have the very same corners, so one camera was given "
                "twice. Check the inputs."
            )
