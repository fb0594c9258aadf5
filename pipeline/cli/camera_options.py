"""The options that `export`, `undistort` and `rectify` share: which camera, for which images, framed how."""

from __future__ import annotations

import re
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import format_help
from .terminal import warn

if TYPE_CHECKING:
    from ...distortion import Rig
    from ..result import Calibration
    from ..rig.result import RigCalibration


class FramingName(StrEnum):
    same = "same"
    crop = "crop"
    full = "full"


CalibrationFile = Annotated[Path, typer.Argument(metavar="CALIBRATION", help=format_help.CALIBRATION)]
Framing = Annotated[
    FramingName,
    typer.Option(
        case_sensitive=False,
        help="same: the camera's focal lengths and centre. crop: valid pixels only. full: everything seen.",
    ),
]
Size = Annotated[
    str | None, typer.Option(metavar="WxH", help="Size of the undistorted image, if not that of the photos.")
]
Fov = Annotated[
    float | None,
    typer.Option(
        metavar="DEGREES", help="Field of view across the undistorted image, in place of a framing."
    ),
]
Crop = Annotated[
    str | None,
    typer.Option(
        metavar="WxH[+X+Y]", help="The photos are this part of the calibrated image; by default its middle."
    ),
]
Resize = Annotated[
    str | None, typer.Option(metavar="WxH", help="The photos were scaled to this size, after any crop.")
]
ImageSize = Annotated[
    str | None, typer.Option(metavar="WxH", help="The calibrated size, for a camera file that states none.")
]
CameraName = Annotated[
    str | None, typer.Option("--camera", metavar="NAME", help="Which camera, if the file holds several.")
]
Pair = Annotated[
    str | None, typer.Option(metavar="A,B", help="Which two cameras of a rig, the left one first.")
]

_SIZE = r"\s*0*([1-9]\d{0,8})\s*[xX×*,]\s*0*([1-9]\d{0,8})\s*"


def parse_size(text: str | None, option: str) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(_SIZE, text)):
        raise typer.BadParameter(f"{text!r} is not a size like 1280x720.", param_hint=option)
    return int(match[1]), int(match[2])


def parse_pair(text: str | None, rig: Rig) -> tuple[str, str] | None:
    from ...distortion import ModelError
    from ...distortion.maps.rectification import checked_pair

    if text is None:
        return None
    # A name may hold a comma itself.
    cuts = [(text[: comma.start()], text[comma.end() :]) for comma in re.finditer(",", text)]
    fitting = cuts if len(cuts) == 1 else [cut for cut in cuts if set(cut) <= rig.cameras.keys()]
    if not fitting:
        example = ",".join(list(rig.cameras)[:2])
        raise typer.BadParameter(f"{text!r} is not two cameras like {example}.", param_hint="--pair")
    try:
        return checked_pair(rig, fitting[0])
    except ModelError as error:
        raise typer.BadParameter(str(error), param_hint="--pair") from None


def check_view(framing: FramingName, fov: float | None) -> None:
    if fov is not None and framing != "same":
        raise typer.BadParameter(
            f"it sets the zoom, as does --framing {framing}. Give one.", param_hint="--fov"
        )
    if fov is not None and not 0 < fov < 180:
        raise typer.BadParameter("a flat image spans between 0 and 180 degrees.", param_hint="--fov")


def load_and_warn(path: Path, image_size: tuple[int, int] | None, camera: str | None) -> Calibration:
    from ..formats.loading import load

    calibration = load(path, image_size=image_size, camera=camera)
    warn_of_assumptions(calibration)
    return calibration


def warn_of_assumptions(calibration: Calibration) -> None:
    for finding in calibration.findings:
        if finding.code == "assumed_model":
            warn(finding.message)


class Adaptation:
    """For photos that were cropped and scaled as the options say."""

    def __init__(self, crop: str | None, resize: str | None) -> None:
        self._size, self._part = parse_size(resize, "--resize"), _parse_crop(crop)

    def of_camera(self, calibration: Calibration) -> Calibration:
        from ..exporting.area import with_camera

        adapted = calibration.camera
        if self._part:
            adapted = adapted.cropped(*self._part)
        if self._size:
            if _differ_in_shape(adapted.image_size, self._size):
                sizes = "{}x{} and {}x{}".format(*adapted.image_size, *self._size)
                warn(
                    f"{sizes} differ in shape, so the photos are taken to be stretched. "
                    "If the camera cuts off the sides or the top instead, add --crop."
                )
            adapted = adapted.resized(self._size)
        return with_camera(calibration, adapted)

    def of_rig(self, rig: RigCalibration) -> RigCalibration:
        """All cameras alike."""
        calibrations = {name: self.of_camera(own) for name, own in rig.calibrations.items()}
        return replace(
            rig, cameras={name: own.camera for name, own in calibrations.items()}, calibrations=calibrations
        )


def _parse_crop(text: str | None) -> tuple[tuple[int, int], tuple[int, int] | None] | None:
    """The part's size, and its top-left pixel if that is given."""
    if text is None:
        return None
    if not (match := re.fullmatch(_SIZE + r"(?:\+(\d{1,9})\+(\d{1,9}))?", text)):
        raise typer.BadParameter(
            f"{text!r} is not a part like 1280x720 or 1280x720+0+120.", param_hint="--crop"
        )
    width, height, left, top = match.groups()
    return (int(width), int(height)), (int(left), int(top)) if left else None


def _differ_in_shape(size: tuple[int, int], scaled: tuple[int, int]) -> bool:
    """By more than the rounding of each scaled side by a pixel explains."""
    (width, height), (scaled_width, scaled_height) = size, scaled
    return abs(scaled_width * height - scaled_height * width) > width + height


def exit_if_unusable(calibration: Calibration | RigCalibration) -> None:
    if calibration.verdict == "unusable":
        cause = f" {calibration.findings[0].message}" if calibration.findings else ""
        warn(f"The files are written, but this calibration's verdict is unusable.{cause}")
        raise typer.Exit(3)
