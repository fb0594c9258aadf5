"""Choose the pair of cameras and the instant that a rig's report shows rectified."""

from __future__ import annotations

from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...distortion import ModelError
from ...distortion.arrays import Array
from ...distortion.maps.rectification import Rectification
from ...viz.extent import evenly_picked
from ...viz.poses import placed
from ...viz.report.rectified import rectified_pair
from ...viz.report.rig_content import RectifiedPair
from ..exporting.pairs import rectified_as_shown
from ..rig.result import RigCalibration
from .boards import Posed, posed_views

_INSTANTS_TRIED = 20
# Two cameras saw the same corner if they place it within this share of the corners' spacing.
_SAME_CORNER = 0.3


def shared_counts(rig: RigCalibration) -> NDArray[np.intp]:
    """(cameras, cameras): the instants that each two were fitted on together."""
    saw = np.array([[name in instant.cameras for instant in rig.instants] for name in rig.cameras], np.intp)
    return saw @ saw.T


def best_rectification(rig: RigCalibration) -> Rectification | str:
    """Of the pair with the most shared instants among those that can be rectified, or why none can."""
    names, counts, reasons = list(rig.cameras), shared_counts(rig), []
    for first, second in sorted(combinations(range(len(names)), 2), key=lambda pair: -counts[pair]):
        try:
            found = rectified_as_shown(rig, (names[first], names[second]))
            # A larger rig has no order of its own, so the left or upper camera comes first.
            is_swapped = len(names) > 2 and found.offset < 0
            return rectified_as_shown(rig, (names[second], names[first])) if is_swapped else found
        except ModelError as error:
            reasons.append(str(error))
    return reasons[0] if len(names) == 2 else f"No two of the cameras can be rectified. {reasons[0]}"


def shown_pair(rig: RigCalibration, rectification: Rectification) -> RectifiedPair | str:
    """At the instant whose shared corners fill most of the picture, or why there is none."""
    names = list(rectification.cameras)
    posed = {name: posed_views(rig.calibrations[name]) for name in names}
    shared = [
        (instant.name, [posed[name][instant.views[name]] for name in names])
        for instant in rig.instants
        if all(name in instant.cameras and instant.views.get(name) in posed[name] for name in names)
    ]
    found = [
        (name, [view for view, _, _ in both], corners)
        for name, both in evenly_picked(shared, _INSTANTS_TRIED)
        if (corners := _rectified_corners(rig, rectification, both)).size
    ]
    if not found:
        return f"{' and '.join(names)} can be rectified, but there are no corners to show that both saw."
    return rectified_pair(rectification, *max(found, key=lambda own: _filling(own[2], rectification.size)))


def _rectified_corners(rig: RigCalibration, rectification: Rectification, both: list[Posed]) -> Array:
    """(2, n, 2). Corners are matched by their place in space, which no numbering of the board affects."""
    points, pixels = [], []
    for (name, own), (view, rotation, translation) in zip(rectification.cameras.items(), both, strict=True):
        pose = rig.camera_from_reference[name]
        points.append((placed(view.board_points, rotation, translation) - pose[:3, 3]) @ pose[:3, :3])
        pixels.append(own.points(view.pixels))
    tree = KDTree(points[1])
    spacing = np.median(tree.query(points[1], k=2)[0][:, 1])
    distances, nearest = tree.query(points[0])
    corners = np.array([pixels[0], pixels[1][nearest]])
    return np.asarray(
        corners[:, (distances < _SAME_CORNER * spacing) & np.isfinite(corners).all(axis=(0, 2))]
    )


def _filling(corners: Array, size: tuple[int, int]) -> float:
    inside = corners[:, ((corners >= 0) & (corners < size)).all(axis=(0, 2))]
    count = inside.shape[1]
    return float(count * np.sqrt(inside[0].std(axis=0).prod())) if count else 0.0
