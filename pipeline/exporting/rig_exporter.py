"""Write a rig in one of the formats: a pair's rectifying maps, or the cameras with their poses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...distortion import ModelError, Rig
from ...distortion.arrays import Array
from ...distortion.maps.framing import check_framing
from ...distortion.maps.rectification import Rectification, checked_pair, rectify
from ...distortion.maps.remapping import output_size
from ..errors import FileError
from ..files import check_folder, together, write_file
from ..formats.registry import find_rig_writer
from ..formats.tool import MapWriter, RigFile, RigWriter
from ..result import Calibration
from ..rig.record import RigRecord
from .destinations import rig_destinations, rig_map_destinations
from .map_files import write_maps
from .pairs import rectified_as_shown, shown_turns
from .refit import Refit, RefitError, allowed_models
from .request import Request
from .rig_lenses import refit_lenses

METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254}


@dataclass(frozen=True, eq=False)
class RigExport:
    files: tuple[Path, ...]
    rig: Rig
    """The cameras, poses and unit that the files describe."""
    errors: Mapping[str, RefitError | None]
    """For each camera. None if it is exact."""
    turns: Mapping[str, Array]
    """For each camera, 3x3 from its calibrated frame to its exported one."""
    rectification: Rectification | None = None
    not_rectified: str | None = None
    """Why the files lack the rectification that the format has room for."""
    valid_shares: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For maps, by camera and direction: the share of their pixels that have a source."""


def export_rig(rig: Rig, path: str, format: str, request: Request) -> RigExport:
    writer = find_rig_writer(format)
    check_framing(request.framing, request.fov)
    files = rig_files(rig, path, writer, request)
    check_folder(files[0].parent)
    if isinstance(writer, MapWriter):
        return _export_maps(rig, path, writer, request)
    names = _names(rig, writer, request.pair)
    allowed_models(writer.models, request.model)
    if writer.has_one_size and len({rig.cameras[name].image_size for name in names}) > 1:
        sizes = " and ".join("{} {}x{}".format(name, *rig.cameras[name].image_size) for name in names)
        raise FileError(
            f"The format {writer.name} has one image size, but these differ: {sizes}. Choose another format."
        )
    refits = refit_lenses({name: _calibration(rig, name) for name in names}, writer, request.model)
    exported = _placed(rig, refits, in_metres=writer.in_metres)
    rectification, not_rectified = _rectified(rig, exported, writer, request)
    turns = {name: own.turn for name, own in refits.items()}
    contents = writer.write(exported, RigFile(files[0], rectification, _as_transform(turns[names[0]])))
    with together():
        for file, content in zip(files, contents, strict=True):
            write_file(file, content)
    errors = {name: own.error for name, own in refits.items()}
    return RigExport(tuple(files), exported, errors, turns, rectification, not_rectified)


def rig_files(rig: Rig, path: str, writer: MapWriter | RigWriter, request: Request) -> list[Path]:
    """All that the export will write."""
    names = _names(rig, writer, request.pair)
    if isinstance(writer, RigWriter):
        return rig_destinations(path, writer, names)
    by_camera = rig_map_destinations(path, writer, names, request.direction)
    return [file for own in by_camera.values() for group in own.values() for file in group]


def _names(rig: Rig, writer: MapWriter | RigWriter, pair: Sequence[str] | None) -> list[str]:
    holds_all = isinstance(writer, RigWriter) and not writer.holds_pair
    return list(rig.cameras if holds_all and pair is None else checked_pair(rig, pair))


def _export_maps(rig: Rig, path: str, writer: MapWriter, request: Request) -> RigExport:
    pair = rectified_as_shown(rig, request.pair, request.framing, request.size, request.fov)
    files, shares = rig_map_destinations(path, writer, list(pair.cameras), request.direction), {}
    with together():
        for name, view in pair.cameras.items():
            matrices = {"rectification_matrix": view.rotation, "Q": pair.reprojection}
            shares[name] = write_maps(view, writer, files[name], matrices)
    exact = {name: Refit(view.camera) for name, view in pair.cameras.items()}
    return RigExport(
        tuple(rig_files(rig, path, writer, request)),
        _placed(rig, exact, in_metres=False),
        dict.fromkeys(exact),
        {name: own.turn for name, own in exact.items()},
        pair,
        valid_shares=shares,
    )


def _calibration(rig: Rig, name: str) -> Calibration:
    return rig.calibrations[name] if isinstance(rig, RigRecord) else Calibration(rig.cameras[name])


def _placed(rig: Rig, refits: Mapping[str, Refit], *, in_metres: bool) -> Rig:
    """The refitted cameras, each turned as its lens needs, with the first as their reference."""
    turned = [_as_transform(own.turn) @ rig.camera_from_reference[name] for name, own in refits.items()]
    places = np.array(turned) @ np.linalg.inv(turned[0])
    places[0], places[:, 3] = np.eye(4), (0, 0, 0, 1)
    unit = rig.unit
    if in_metres and unit in METRES:
        places[:, :3, 3] *= METRES[unit]
        unit = "m"
    return Rig(
        {name: own.camera for name, own in refits.items()}, dict(zip(refits, places, strict=True)), unit
    )


def _as_transform(rotation: Array) -> Array:
    transform = np.eye(4)
    transform[:3, :3] = rotation
    return transform


def _rectified(
    rig: Rig, exported: Rig, writer: RigWriter, request: Request
) -> tuple[Rectification | None, str | None]:
    """The rectification if the format holds one, or else perhaps why there is none."""
    if writer.rectification is None:
        return None, None
    framing, fov, first = request.framing, request.fov, next(iter(exported.cameras))
    if writer.rectification == "as the photos":
        return rectify(exported, None, framing, fov=fov), None
    size = request.size and output_size(exported.cameras[first], request.size)
    try:
        return rectify(
            exported, None, framing, size=size, fov=fov, quarter_turns=shown_turns(rig, first)
        ), None
    except ModelError as error:
        return None, str(error)
