"""The lenses that the user knows already, checked against the cameras that they are given for."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from typing import Any

from ...detection.rig_observations import RigObservations
from ...distortion import Camera
from ..errors import CalibrationError, FileError
from ..files import Pathish
from ..formats.loading import calibration_file, load
from ..result import Calibration


def checked_lenses(lenses: Mapping[str, Any] | None) -> dict[str, Calibration | Pathish]:
    """Checks what can be checked before any photo is read."""
    if lenses is not None and not isinstance(lenses, Mapping):
        raise CalibrationError('`lenses` gives a camera for each name, as in lenses={"left": "left.json"}.')
    known = {
        name: Calibration(lens) if isinstance(lens, Camera) else lens for name, lens in (lenses or {}).items()
    }
    for name, lens in known.items():
        if not isinstance(lens, Calibration | str | PathLike):
            raise CalibrationError(
                f"The lens of {name} must be a Camera, a calibration or a path, not {type(lens).__name__}."
            )
        if not isinstance(lens, Calibration) and not calibration_file(lens, name).exists():
            raise FileError(f"{lens}: no such file, so the lens of {name} cannot be read. Check the path.")
    return known


def matched_lenses(
    known: Mapping[str, Calibration | Pathish], observations: RigObservations
) -> dict[str, Calibration]:
    lenses = {}
    for name, given in known.items():
        if name not in observations.cameras:
            raise CalibrationError(
                f"A lens is given for {name!r}, but the cameras are {', '.join(observations.cameras)}. "
                "Use one of those names."
            )
        size = observations.cameras[name].image_size
        lenses[name] = lens = given if isinstance(given, Calibration) else _loaded(given, name, size)
        if lens.image_size != size:
            ours, theirs = ("{}x{}".format(*sides) for sides in (lens.image_size, size))
            raise CalibrationError(
                f"The lens given for {name} is for {ours} pixels, but its photos have {theirs}. "
                "Give that camera's calibration, or adapt it with `lenswright export --resize`."
            )
    return lenses


def _loaded(path: Pathish, name: str, size: tuple[int, int]) -> Calibration:
    """The photos tell the size where the file does not, and the name picks one of several cameras."""
    for image_size in (None, size):
        for camera in (None, name):
            with suppress(FileError):
                return load(path, image_size=image_size, camera=camera)
    try:
        return load(path, camera=name)
    except FileError as error:
        # This command has no --camera.
        message = str(error).replace("Choose with --camera from:", "Give the camera one of its names:")
        raise FileError(message) from None
