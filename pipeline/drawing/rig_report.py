"""A rig in the plain values that its report takes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from ...viz.encoding import Tile
from ...viz.report.page import render_rig_report
from ...viz.report.rig_content import Instant, Place, RigCamera, RigReport
from ..rig.record import NO_UNIT, with_deviation
from ..rig.result import RigCalibration
from ..summary import accuracy, two_digits
from .commands import rig_commands
from .rig_pair import best_rectification, shared_counts, shown_pair
from .source import Source


def rig_page(
    rig: RigCalibration,
    figures: Mapping[str, Sequence[Tile]],
    pages: Mapping[str, str],
    stamp: str,
    source: Source,
) -> str:
    """`pages` has the address of each camera's own page, if those are written."""
    names, rectification = list(rig.cameras), best_rectification(rig)
    told = " ".join(finding.message for finding in rig.findings)
    pair = None if isinstance(rectification, str) else list(rectification.cameras)
    report = RigReport(
        software=stamp,
        figures=figures,
        unit=rig.unit or NO_UNIT,
        verdict=rig.verdict,
        findings=rig.findings,
        rms=rig.rms,
        held_out=rig.held_out,
        cameras=[_camera(rig, name, pages.get(name)) for name in names],
        places=[_place(rig, name) for name in names[1:]],
        depth_errors=[
            (f"{row.distance:g}", two_digits(row.calibration), two_digits(row.matching))
            for row in rig.depth_errors
        ],
        also_fitted=[effect.description for effect in rig.effects if effect.description not in told],
        instants=[
            Instant(number, own.name, own.cameras, own.apart, own.disagreement)
            for number, own in enumerate(rig.instants, 1)
        ],
        shared=shared_counts(rig).tolist(),
        rectified=rectification if isinstance(rectification, str) else shown_pair(rig, rectification),
        commands=rig_commands(source, names, pair, is_split=_is_split(rig)),
    )
    return render_rig_report(report)


def _is_split(rig: RigCalibration) -> bool:
    seen = [own.observations for own in rig.calibrations.values() if own.observations]
    return any(view.half for own in seen for view in own.views)


def _camera(rig: RigCalibration, name: str, page: str | None) -> RigCamera:
    own = rig.calibrations[name]
    views = f"{sum(view.used for view in own.views)} of {len(own.views)}"
    return RigCamera(name, own.camera, page, own.verdict, views, own.rms, accuracy(own))


def _place(rig: RigCalibration, name: str) -> Place:
    if mount := rig.mounts.get(name):
        return Place(
            name,
            mount.description,
            with_deviation(mount.baseline, mount.baseline_deviation),
            list(map(with_deviation, mount.position, mount.position_deviations)),
            list(map(with_deviation, mount.angles, mount.angle_deviations)),
        )
    # A rig without its evidence has no deviations.
    pose = np.linalg.inv(rig.camera_from_reference[name])
    position, angles = pose[:3, 3], Rotation.from_matrix(pose[:3, :3]).as_rotvec(degrees=True)
    baseline = f"{np.linalg.norm(position):.5g}"
    return Place(name, "", baseline, [f"{own:.5g}" for own in position], [f"{own:.3f}" for own in angles])
