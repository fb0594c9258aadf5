"""A rig's pair, rectified the way up that its photos are shown."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import mode

import numpy as np

from ...distortion import Rig
from ...distortion.maps.epipolar_plane import epipolar_plane
from ...distortion.maps.framing import Framing
from ...distortion.maps.rectification import Rectification, checked_pair, rectify
from ..rig.record import RigRecord

# By EXIF's orientation, clockwise. A mirrored one is not followed, since no rotation mirrors.
_QUARTER_TURNS = {6: 1, 3: 2, 8: 3}


def rectified_as_shown(
    rig: Rig,
    pair: Sequence[str] | None = None,
    framing: Framing = "same",
    size: tuple[int, int] | None = None,
    fov: float | None = None,
) -> Rectification:
    names = checked_pair(rig, pair)
    return rectify(rig, names, framing, size=size, fov=fov, quarter_turns=shown_turns(rig, names[0]))


def runs_forwards(rig: Rig, first: str, second: str) -> bool:
    """Whether `second` would be rectified to the right of `first`, or below it."""
    second_from_first = rig.camera_from_reference[second] @ np.linalg.inv(rig.camera_from_reference[first])
    return epipolar_plane(second_from_first, (first, second), shown_turns(rig, first)).offset > 0


def shown_turns(rig: Rig, name: str) -> int:
    """The quarter turns that most of this camera's photos are tagged with."""
    observations = rig.calibrations[name].observations if isinstance(rig, RigRecord) else None
    if observations is None or not observations.views:
        return 0
    return _QUARTER_TURNS.get(mode(view.orientation for view in observations.views), 0)
