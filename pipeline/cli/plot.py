"""`lenswright plot`."""

from collections.abc import Callable
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from . import format_help
from .camera_options import CameraName, ImageSize, load_and_warn, parse_size, warn_of_assumptions
from .input_options import Jobs
from .processes import processes
from .terminal import progress_bar, say


class FigureFormat(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


def plot(
    calibrations: Annotated[
        list[Path],
        typer.Argument(metavar="CALIBRATION...", help=format_help.CALIBRATION),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Folder to write to.")] = Path(
        "figures"
    ),
    file_format: Annotated[
        FigureFormat, typer.Option("--format", case_sensitive=False, help="Of the figures.")
    ] = FigureFormat.png,
    image_size: ImageSize = None,
    camera: CameraName = None,
    jobs: Jobs = None,
) -> None:
    """Draw the figures and report of a calibration or a rig, or show where several calibrations disagree."""
    # Before the workers are forked, so that each need not import matplotlib.
    import_module("..drawing.calibration_figures", __package__)
    from ..drawing import write_figures, write_rig_figures
    from ..drawing.disagreement import describe_differences, write_difference_figures
    from ..drawing.source import Source
    from ..files import check_folder, together
    from ..formats.loading import calibration_file, load_camera_or_rig
    from ..rig.result import RigCalibration

    size = parse_size(image_size, "--image-size")
    check_folder(output)
    with together():
        if len(calibrations) == 1:
            result = load_camera_or_rig(calibrations[0], size, camera)
            source = Source(calibration_file(calibrations[0], camera).name, camera, image_size)
            write: Callable[..., list[Path]] = write_rig_figures
            if not isinstance(result, RigCalibration):
                warn_of_assumptions(result)
                write = write_figures
            with processes(jobs) as pool, progress_bar("Drawing"):
                written = write(result, output, file_format.value, report=True, source=source, executor=pool)
        else:
            loaded = [load_and_warn(path, size, camera) for path in calibrations]
            say("\n".join(describe_differences(loaded, calibrations)))
            written = write_difference_figures(loaded, calibrations, output, file_format.value)
    say(f"Wrote to {output}: {', '.join(path.relative_to(output).as_posix() for path in written)}")
