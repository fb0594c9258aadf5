"""`lenswright export`."""

from enum import StrEnum
from typing import Annotated

import typer

from ..formats.registry import find_writer
from ..formats.tool import CameraWriter
from . import camera_options as options
from . import format_help
from .terminal import say, warn


class Direction(StrEnum):
    undistort = "undistort"
    redistort = "redistort"
    both = "both"


def export(
    calibration: options.CalibrationFile,
    format_name: Annotated[
        str,
        typer.Option("--format", "-f", metavar="NAME", help=format_help.of_format()),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PATH", help="File or folder to write to.")
    ],
    framing: options.Framing = options.FramingName.same,
    size: options.Size = None,
    fov: options.Fov = None,
    direction: Annotated[
        Direction | None,
        typer.Option(case_sensitive=False, help=format_help.of_direction()),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="The format's model to use, if not the closest.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help=format_help.of_name())] = None,
    crop: options.Crop = None,
    resize: options.Resize = None,
    image_size: options.ImageSize = None,
    camera: options.CameraName = None,
) -> None:
    """Write undistortion maps, or the camera in another tool's format."""
    from ...distortion import ModelError
    from ..errors import FileError
    from ..exporting import exporter, messages
    from ..exporting.destinations import destinations
    from ..exporting.refit import allowed_models
    from ..files import protect_inputs
    from ..formats.loading import calibration_file

    options.check_view(framing, fov)
    output_size = options.parse_size(size, "--size")
    try:
        writer = find_writer(format_name)
        if isinstance(writer, CameraWriter):
            allowed_models(writer.models, model)
    except (FileError, ModelError) as error:
        raise typer.BadParameter(str(error)) from None
    given = {"size": size, "fov": fov, "direction": direction, "model": model, "name": name}
    given["framing"] = None if framing == "same" else framing
    for option, value in given.items():
        if value is not None and option not in writer.options:
            warn(f"--{option} has no effect on the format {format_name}.")

    source = options.load_adapted(calibration, image_size, camera, crop, resize)
    way = None if direction is None else direction.value
    files = destinations(output, writer, way)
    protect_inputs(
        [file for group in files.values() for file in group], [calibration_file(calibration, camera)]
    )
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
    if isinstance(writer, CameraWriter):
        say(messages.describe_camera(source.camera, writer, done))
    else:
        say(messages.describe_pinhole(done.camera_matrix, output_size or source.camera.image_size))
    for content, group in files.items():
        say(f"Wrote {', '.join(map(str, group))}. To {'use it' if content == 'camera' else content}:")
        for line in messages.usage(writer, group, done.camera).splitlines():
            say(f"  {line}")
    if "framing" in writer.options:
        for warning in messages.framing_warnings(source.camera, framing):
            warn(warning)
    if isinstance(writer, CameraWriter):
        for warning in messages.camera_warnings(done.camera, done.error):
            warn(warning)
    for warning in messages.map_warnings(done):
        warn(warning)
    options.exit_if_unusable(source)
