"""Write a calibration in one of the formats."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import overload

from ...distortion import Camera, ModelError, Rig
from ...distortion.arrays import Array
from ...distortion.maps.framing import Framing, framed_matrix
from ...distortion.maps.views import UndistortedCamera
from ..arguments import as_calibration
from ..errors import FileError
from ..files import Pathish, check_folder, checked_path, write_file
from ..formats.registry import find_writer
from ..formats.tool import CameraFile, MapWriter
from ..result import Calibration
from .destinations import destinations
from .map_files import write_maps
from .refit import RefitError, refit_for
from .request import Request
from .rig_exporter import RigExport, export_rig


@dataclass(frozen=True, eq=False)
class Export:
    files: tuple[Path, ...]
    camera: Camera
    """The camera that the files describe."""
    camera_matrix: Array
    """Of the undistorted image."""
    error: RefitError | None
    """None if the export is exact."""
    valid_shares: Mapping[str, float] = field(default_factory=dict)
    """For maps, by direction: the share of their pixels that have a source."""


@overload
def export(
    calibration: Calibration | Camera,
    path: Pathish,
    format: str,
    *,
    framing: Framing = ...,
    size: tuple[int, int] | None = ...,
    fov: float | None = ...,
    direction: str | None = ...,
    model: str | None = ...,
    name: str | None = ...,
) -> Export: ...


@overload
def export(
    calibration: Rig,
    path: Pathish,
    format: str,
    *,
    framing: Framing = ...,
    size: tuple[int, int] | None = ...,
    fov: float | None = ...,
    direction: str | None = ...,
    model: str | None = ...,
    pair: Sequence[str] | None = ...,
) -> RigExport: ...


def export(
    calibration: Calibration | Camera | Rig,
    path: Pathish,
    format: str,
    *,
    framing: Framing = "same",
    size: tuple[int, int] | None = None,
    fov: float | None = None,
    direction: str | None = None,
    model: str | None = None,
    name: str | None = None,
    pair: Sequence[str] | None = None,
) -> Export | RigExport:
    """Write undistortion maps, or the camera or rig in another tool's format.

    Maps carry any model exactly. A model that a camera format lacks is refitted, so look at the `error`.
    A rig's maps rectify a pair of its cameras, and its camera files hold their poses.

    Args:
        calibration: A calibration, whose corners say where a refit matters, a bare camera, or a rig.
        path: A file, which gets the usual suffix if it has none, or a folder that exists or ends in "/".
        format: Such as "maps", "opencv" or "ros". `lenswright export --help` lists them all.
        framing: Of the undistorted image: "same" (the camera's own matrix), "crop" (valid pixels only)
            or "full" (everything seen).
        size: (width, height) of the undistorted image, for maps. By default that of the photos.
        fov: Degrees across the undistorted image, in place of a framing.
        direction: For maps: "undistort", "redistort" or "both". By default the format's usual one.
        model: The camera format's model to use, by its name or ours. By default the closest.
        name: The camera's name, number or topic, where the format has one. A rig's cameras keep theirs.
        pair: The names of two of a rig's cameras, for a format that holds two or to leave out the rest.

    Returns:
        An object with the `files` written, the `camera` that they describe, the `camera_matrix` of the
        undistorted image, and `error`. That is None if the export is exact, or else has the refit's `rms`
        and `largest` error in pixels over the covered area. For maps, `valid_shares` has the share of their
        pixels that have a source, by direction.

        For a rig it has the `files`, the `rig` that they describe in their unit, and by camera the `errors`
        and the `turns`: 3x3, by which a refitted camera's frame differs from the calibrated one.

    Raises:
        FileError: The path, format, direction or name is not valid, or the files cannot be written.
        ModelError: `calibration` is none, the model, framing, size or fov is not valid, the format has no
            model that can follow this camera, or the pair is not the rig's or cannot be rectified.

    Example:
        >>> import lenswright as lw
        >>> written = lw.export(lw.load("images/true-camera.json"), "lens", "maps", framing="crop")
        >>> [file.name for file in written.files], written.error
        (['lens.npz'], None)
    """
    _check_types(fov, name)
    if isinstance(calibration, Rig):
        request = Request(pair, framing, size, fov, direction, model)
        return export_rig(calibration, checked_path(path, "export"), format, request)
    calibration = as_calibration(calibration, "export")
    if pair is not None:
        raise ModelError("`pair` chooses from a rig, but this is one camera. `load_rig` gives a rig.")
    writer = find_writer(format)
    files = destinations(checked_path(path, "export"), writer, direction)
    all_files = tuple(file for group in files.values() for file in group)
    check_folder(all_files[0].parent)
    if isinstance(writer, MapWriter):
        view = UndistortedCamera(calibration.camera, framing, size, fov)
        return Export(all_files, view.camera, view.matrix, None, write_maps(view, writer, files, {}))
    refit = refit_for(calibration, writer, model)
    camera = refit.camera
    matrix = framed_matrix(camera, framing, camera.image_size, fov)
    write_file(all_files[0], writer.write(camera, CameraFile(all_files[0], name, matrix)))
    return Export(all_files, camera, matrix, refit.error)


def _check_types(fov: object, name: object) -> None:
    if fov is not None and not isinstance(fov, Real):
        raise ModelError(f"fov is a number of degrees, as in fov=120, not {fov!r:.60}.")
    if name is not None and not isinstance(name, str):
        raise FileError(f'name is text, as in name="left" or name="1", not {name!r:.60}.')
