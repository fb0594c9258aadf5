"""What to tell the user about an export."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ...distortion import Camera
from ...distortion.difference import pixel_grid
from ..flat_images import WIDEST_IN_WORDS
from ..formats.shell import quoted
from ..formats.tool import LensWriter, Writer
from .refit import WARN_ABOVE, RefitError, allowed_models, exact_camera

_MOSTLY_VALID = 0.5
"""Maps with a smaller share of valid pixels than this are more border than picture."""
# Only tools that handle rays past 90° have these models.
_READ_BEHIND_THE_LENS = ("ucm", "mei", "double-sphere")
# The largest error may lie between two samples, a little above both.
_BETWEEN_SAMPLES = 1.005
# Smaller errors get no further decimal places.
_FINEST_ERROR = 1e-5


def usage(writer: Writer, files: Sequence[Path], *cameras: Camera) -> str:
    """The lines that apply the files."""
    template = writer.usage
    if isinstance(writer, LensWriter):
        for camera in cameras:
            template = writer.usage_by_model.get(camera.model, template)
    names = [json.dumps(file.as_posix(), ensure_ascii=False) for file in files]
    urls = [f"file://{file.resolve().as_posix()}" for file in files]
    return template.format(
        *names,
        all=", ".join(names),
        shell=[quoted(str(file)) for file in files],
        url=urls[0],
        urls=urls,
    )


def describe_camera(source: Camera, writer: LensWriter, camera: Camera, error: RefitError | None) -> str:
    model = writer.models[camera.model]
    if error is None:
        return f"Exported {source.model} as {model}: exact."
    unusual = [name for name in allowed_models(writer.models, None) if name in writer.unusual_models]
    exact = exact_camera(source, unusual, writer.models_with_skew)
    offer = f" --model {writer.models[exact.model]} is exact, where that is supported." if exact else ""
    return (
        f"Refitted {source.model}{' with skew' if source.skew else ''} as {model}.{offer}\n"
        f"Error over the covered area: RMS {at_most(error.rms)} px, "
        f"largest {at_most(error.largest)} px. "
        f"Largest in the whole image: {at_most(error.largest_in_image)} px."
    )


def camera_warnings(camera: Camera, error: RefitError | None) -> Iterator[str]:
    if error and error.largest > WARN_ABOVE:
        yield (
            f"The exported camera is up to {at_most(error.largest)} px off, more than {WARN_ABOVE} px. "
            "For an exact result, undistort with --format maps and use its pinhole camera."
        )
    if error and error.left_out:
        yield (
            f"{math.ceil(100 * error.left_out)}% of the covered area lies over {WIDEST_IN_WORDS} off the "
            "axis, which this model cannot hold; the errors are those of the rest. "
            "Use a format with a fisheye model."
        )
    sees_behind = (camera.unproject(pixel_grid(camera.image_size))[..., 2] <= 0).any()
    if sees_behind and camera.model not in _READ_BEHIND_THE_LENS:
        yield "The image reaches past 90° off the axis, where most tools misread the model. Mask that part."


def map_warnings(valid_shares: Mapping[str, float]) -> Iterator[str]:
    remedies = {
        "undistort": "the rest will be black. Choose --framing crop, or a smaller --fov or --size",
        "redistort": "the rest of the photo lies outside the undistorted image or the model's valid region. "
        "Choose --framing full, or a larger --fov",
    }
    for direction, share in valid_shares.items():
        if share < _MOSTLY_VALID:
            yield (
                f"Only {math.floor(100 * share)}% of the pixels of the maps that {direction} have a source; "
                f"{remedies[direction]}."
            )


def at_most(error: float) -> str:
    """Two digits, rounded up, so that the stated figure also bounds the error between the samples."""
    if not math.isfinite(error):
        return "unbounded"
    places = 1 - math.floor(math.log10(max(error, _FINEST_ERROR)))
    rounded_up = math.ceil(_BETWEEN_SAMPLES * error * 10**places) / 10**places
    return f"{rounded_up:.{max(places, 0)}f}"
