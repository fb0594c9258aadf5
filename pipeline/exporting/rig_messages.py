"""What to tell the user about a rig's export or rectification."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.spatial.transform import Rotation

from ...distortion import Rig
from ...distortion.maps.framing import WIDEST, cone, in_photo
from ...distortion.maps.rectification import Rectification
from ..flat_images import PAST_WIDEST
from ..formats.tool import MapWriter, RigWriter
from ..rig.record import NO_UNIT
from . import messages
from .pairs import runs_forwards
from .rig_exporter import RigExport


def describe_rectification(pair: Rectification, unit: str | None) -> str:
    first, second = pair.cameras
    (focal, _, _), (width, height) = pair.cameras[first].matrix[0], pair.size
    line, coordinate = ("row", "x") if pair.axis == 0 else ("column", "y")
    shift = pair.disparity_at_infinity
    disparity = f"(d {'-' if shift > 0 else '+'} {abs(shift):.3f})" if shift else "d"
    return (
        f"Rectified pair: {width}x{height}, focal length {focal:.3f}, baseline {abs(pair.offset):.5g} "
        f"{unit or NO_UNIT}. A point keeps its {line}.\n"
        f"Its depth is {focal * pair.offset:.6g} / {disparity}, "
        f"where d is its {coordinate} in {first} less that in {second}."
    )


def rectification_warnings(rig: Rig, pair: Rectification, framing: str) -> Iterator[str]:
    first, second = pair.cameras
    if pair.offset < 0:
        side = "to the left of" if pair.axis == 0 else "above"
        # Cameras that are upside down to each other each have the other on the same side.
        helps = runs_forwards(rig, second, first)
        remedy = f"give --pair {second},{first}" if helps else "turn both images by 180° for the matcher"
        yield (
            f"{second} stands {side} {first}, so disparity falls as a point comes nearer. Most stereo "
            f"matchers expect the opposite; for that, {remedy}."
        )
    widest = [
        in_photo(own.camera, own.camera.project(cone(WIDEST) @ own.rotation)) for own in pair.cameras.values()
    ]
    if framing != "same" and np.any(widest):
        yield PAST_WIDEST


def describe_lenses(source: Rig, writer: RigWriter, done: RigExport) -> Iterator[str]:
    for name, camera in done.rig.cameras.items():
        yield f"{name}: {messages.describe_camera(source.cameras[name], writer, camera, done.errors[name])}"
        if degrees := np.degrees(Rotation.from_matrix(done.turns[name]).magnitude()):
            moves_frame = name == next(iter(done.rig.cameras)) and not writer.keeps_frame
            frame = " Points come out in the turned frame." if moves_frame else ""
            yield f"For this the camera is turned by {degrees:.2g}°, which the poses hold.{frame}"
    if done.rig.unit:
        yield f"Lengths are in {done.rig.unit}."


def rig_warnings(source: Rig, writer: MapWriter | RigWriter, done: RigExport, framing: str) -> Iterator[str]:
    yield from _unit_warnings(writer, done.rig.unit)
    if done.not_rectified:
        yield f"The file has the poses, but no R1, R2, P1, P2 or Q. {done.not_rectified}"
    if done.rectification:
        yield from rectification_warnings(source, done.rectification, framing)
    if isinstance(writer, MapWriter):
        yield from _by_camera({name: messages.map_warnings(own) for name, own in done.valid_shares.items()})
        return
    cameras = done.rig.cameras.items()
    yield from _by_camera({name: messages.camera_warnings(own, done.errors[name]) for name, own in cameras})
    yield from writer.warnings(done.rig, done.rectification)


def _unit_warnings(writer: MapWriter | RigWriter, unit: str | None) -> Iterator[str]:
    remedy = "Calibrate with the size of a square, as in --square 25mm."
    if isinstance(writer, RigWriter) and writer.in_metres and unit != "m":
        yield (
            f"The format {writer.name} wants metres, but the rig's lengths are in {unit or NO_UNIT} and were "
            f"written as they are. Distances will be to the wrong scale unless those are metres. {remedy}"
        )
    elif unit is None:
        yield f"The rig has no unit, so lengths are in {NO_UNIT}. {remedy}"


def _by_camera(warnings: Mapping[str, Iterator[str]]) -> Iterator[str]:
    return (f"{name}: {warning}" for name, own in warnings.items() for warning in own)
