"""`lenswright export`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import camera_options as options
from . import format_help
from .terminal import say, warn

if TYPE_CHECKING:
    from ...distortion import Rig
    from ..exporting.request import Request
    from ..formats.tool import CameraWriter, MapWriter, RigWriter
    from ..result import Calibration


class Direction(StrEnum):
    undistort = "undistort"
    redistort = "redistort"
    both = "both"


def export(
    calibration: options.CalibrationFile,
    format_name: Annotated[
        str,
        typer.Option("--format", "-f", metavar="NAME", help=format_help.FORMAT),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PATH", help="File or folder to write to.")
    ],
    framing: options.Framing = options.FramingName.same,
    size: options.Size = None,
    fov: options.Fov = None,
    direction: Annotated[
        Direction | None,
        typer.Option(case_sensitive=False, help=format_help.DIRECTION),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="The format's model to use, if not the closest.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help=format_help.NAME)] = None,
    crop: options.Crop = None,
    resize: options.Resize = None,
    image_size: options.ImageSize = None,
    camera: options.CameraName = None,
    pair: options.Pair = None,
) -> None:
    """Write undistortion maps, or the camera or rig in another tool's format."""
    from ..exporting.request import Request
    from ..formats.loading import calibration_file, load_camera_or_rig, rig_file
    from ..formats.registry import find_rig_writer, find_writer, writers
    from ..rig.result import RigCalibration

    options.check_view(framing, fov)
    output_size = options.parse_size(size, "--size")
    stated_size = options.parse_size(image_size, "--image-size")
    adaptation, format_name = options.Adaptation(crop, resize), _checked_format(format_name, model)
    if pair is not None and camera is not None:
        raise typer.BadParameter(
            "it chooses two cameras, and --camera one. Give either.", param_hint="--pair"
        )
    wants_rig = camera is None and calibration.is_dir() and (pair is not None or format_name not in writers())
    file = rig_file(calibration) if wants_rig else calibration_file(calibration, camera)
    loaded = load_camera_or_rig(file, stated_size, camera)

    given = {"size": size, "fov": fov, "direction": direction, "model": model, "name": name}
    given |= {"framing": None if framing == "same" else framing}
    request = Request(None, framing.value, output_size, fov, direction and direction.value, model)
    if isinstance(loaded, RigCalibration):
        _warn_of_idle(given, find_rig_writer(format_name), " for a rig")
        request = replace(request, pair=options.parse_pair(pair, loaded))
        _export_rig(adaptation.of_rig(loaded), file, output, format_name, request)
    elif pair is not None:
        raise typer.BadParameter(f"{file} holds no rig. Give a rig.json.", param_hint="--pair")
    else:
        _warn_of_idle(given, find_writer(format_name), "")
        options.warn_of_assumptions(loaded)
        _export_camera(adaptation.of_camera(loaded), file, output, format_name, request, name)
    options.exit_if_unusable(loaded)


def _checked_format(name: str, model: str | None) -> str:
    from ...distortion import ModelError
    from ..errors import FileError
    from ..exporting.refit import allowed_models
    from ..formats.registry import format_named, rig_writers, writers
    from ..formats.tool import LensWriter

    try:
        name = format_named(name)
        writer = writers().get(name) or rig_writers()[name]
        if isinstance(writer, LensWriter):
            allowed_models(writer.models, model)
    except (FileError, ModelError) as error:
        raise typer.BadParameter(str(error)) from None
    return name


def _warn_of_idle(
    given: Mapping[str, object], writer: "MapWriter | CameraWriter | RigWriter", case: str
) -> None:
    for option, value in given.items():
        if value is not None and option not in writer.options:
            warn(f"--{option} has no effect on the format {writer.name}{case}.")


def _export_camera(
    source: "Calibration", file: Path, output: str, format_name: str, request: "Request", name: str | None
) -> None:
    from ..exporting import exporter, messages
    from ..exporting.destinations import destinations
    from ..files import protect_inputs
    from ..flat_images import describe_pinhole, framing_warnings
    from ..formats.registry import find_writer
    from ..formats.tool import CameraWriter

    writer = find_writer(format_name)
    files = destinations(output, writer, request.direction)
    protect_inputs([path for group in files.values() for path in group], [file])
    done = exporter.export(
        source,
        output,
        format_name,
        framing=request.framing,
        size=request.size,
        fov=request.fov,
        direction=request.direction,
        model=request.model,
        name=name,
    )
    if isinstance(writer, CameraWriter):
        say(messages.describe_camera(source.camera, writer, done.camera, done.error))
    else:
        say(describe_pinhole(done.camera_matrix, request.size or source.camera.image_size))
    for content, group in files.items():
        _say_written(
            group, "use it" if content == "camera" else content, messages.usage(writer, group, done.camera)
        )
    if "framing" in writer.options:
        for warning in framing_warnings(source.camera, request.framing):
            warn(warning)
    if isinstance(writer, CameraWriter):
        for warning in messages.camera_warnings(done.camera, done.error):
            warn(warning)
    for warning in messages.map_warnings(done.valid_shares):
        warn(warning)


def _export_rig(rig: "Rig", file: Path, output: str, format_name: str, request: "Request") -> None:
    from ..exporting import messages, rig_messages
    from ..exporting.destinations import rig_map_destinations
    from ..exporting.rig_exporter import export_rig, rig_files
    from ..files import protect_inputs
    from ..formats.registry import find_rig_writer
    from ..formats.tool import RigWriter

    writer = find_rig_writer(format_name)
    protect_inputs(rig_files(rig, output, writer, request), [file])
    done = export_rig(rig, output, format_name, request)
    if isinstance(writer, RigWriter):
        say("\n".join(rig_messages.describe_lenses(rig, writer, done)))
    if done.rectification:
        say(rig_messages.describe_rectification(done.rectification, done.rig.unit))
    if isinstance(writer, RigWriter):
        _say_written(
            done.files, "use the rig", messages.usage(writer, done.files, *done.rig.cameras.values())
        )
    else:
        by_camera = rig_map_destinations(output, writer, list(done.rig.cameras), request.direction)
        for name, files in by_camera.items():
            for content, group in files.items():
                purpose = f"{'rectify' if content == 'undistort' else content} the images of {name}"
                _say_written(group, purpose, messages.usage(writer, group))
    for warning in rig_messages.rig_warnings(rig, writer, done, request.framing):
        warn(warning)


def _say_written(files: Sequence[Path], purpose: str, usage: str) -> None:
    say(f"Wrote {', '.join(map(str, files))}. To {purpose}:")
    for line in usage.splitlines():
        say(f"  {line}")
