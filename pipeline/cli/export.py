"""`lenswright export`."""

from enum import StrEnum
from typing import Annotated

import typer

from . import camera_options as options
from .terminal import say, warn


class Direction(StrEnum):
    undistort = "undistort"
    redistort = "redistort"
    both = "both"


def export(
    calibration: options.CalibrationFile,
    format_name: Annotated[
        str,
        typer.Option(
            "--format",
            "-f",
            metavar="NAME",
            help="Maps: maps, opencv-maps, stmap, ffmpeg. Cameras: opencv, ros, colmap, kalibr, mrcal.",
        ),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PATH", help="File or folder to write to.")
    ],
    framing: options.Framing = options.FramingName.same,
    size: options.Size = None,
    fov: options.Fov = None,
    direction: Annotated[
        Direction | None,
        typer.Option(
            case_sensitive=False, help="Which maps to write. Default: undistort, and both for stmap."
        ),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="The format's model to use, if not the closest.")
    ] = None,
    name: Annotated[
        str | None, typer.Option(metavar="TEXT", help="ROS's camera name, Kalibr's topic or COLMAP's number.")
    ] = None,
    crop: options.Crop = None,
    resize: options.Resize = None,
    image_size: options.ImageSize = None,
    camera: options.CameraName = None,
) -> None:
    """Write undistortion maps, or the camera in another tool's format."""
    from ...distortion import ModelError
    from ..errors import FileError
    from ..exporting import exporter, messages
    from ..exporting.catalogue import CameraFormat, find_format
    from ..exporting.destinations import destinations
    from ..files import protect_inputs
    from ..formats.loading import calibration_file

    options.check_view(framing, fov)
    output_size = options.parse_size(size, "--size")
    try:
        form = find_format(format_name)
        if isinstance(form, CameraFormat):
            form.allowed(model)
    except (FileError, ModelError) as error:
        raise typer.BadParameter(str(error)) from None
    given = {"size": size, "fov": fov, "direction": direction, "model": model, "name": name}
    for option, value in (given | {"framing": None if framing == "same" else framing}).items():
        if value is not None and option not in form.options:
            warn(f"--{option} has no effect on the format {format_name}.")

    source = options.load_adapted(calibration, image_size, camera, crop, resize)
    way = None if direction is None else direction.value
    files = destinations(output, form, way)
    protect_inputs([file for group in files.values() for file in group], [calibration_file(calibration)])
    done = exporter.export(
        source,
        output,
        format_name,
        framing=framing.value,
        size=output_size,
        fov=fov,
        direction=way,
        model=model,
        name=name,
    )
    if isinstance(form, CameraFormat):
        say(messages.describe_camera(source.camera, form, done))
    else:
        say(messages.describe_pinhole(done.camera_matrix, output_size or source.camera.image_size))
    for content, group in files.items():
        say(f"Wrote {', '.join(map(str, group))}. To {'use it' if content == 'camera' else content}:")
        for line in messages.usage(form, group, done.camera).splitlines():
            say(f"  {line}")
    if "framing" in form.options:
        for warning in messages.framing_warnings(source.camera, framing):
            warn(warning)
    if isinstance(form, CameraFormat):
        for warning in messages.camera_warnings(done.camera, done.error):
            warn(warning)
    options.exit_if_unusable(source)
