"""`lenswright undistort`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from . import camera_options as options
from .terminal import fail, progress_bar, say, warn

if TYPE_CHECKING:
    from ..undistortion.batch import JobResult


class InterpolationKind(StrEnum):
    nearest = "nearest"
    linear = "linear"
    cubic = "cubic"
    lanczos = "lanczos"


Interpolation = Annotated[
    InterpolationKind,
    typer.Option(case_sensitive=False, help="lanczos is the sharpest; nearest suits labels."),
]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Photos to work on at once.")]


def undistort(
    calibration: options.CalibrationFile,
    inputs: Annotated[
        list[str],
        typer.Argument(metavar="INPUT...", help="Photos, folders, globs, videos, or CSV files of points."),
    ],
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="PATH", help="Folder to write to, or a file for one input."),
    ],
    framing: options.Framing = options.FramingName.same,
    size: options.Size = None,
    fov: options.Fov = None,
    interpolation: Interpolation = InterpolationKind.linear,
    crop: options.Crop = None,
    resize: options.Resize = None,
    image_size: options.ImageSize = None,
    camera: options.CameraName = None,
    jobs: Jobs = None,
) -> None:
    """Remove the lens's distortion from photos, video or points."""
    from ...distortion.maps.views import UndistortedCamera
    from ..files import check_file, protect_inputs
    from ..flat_images import describe_pinhole, framing_warnings
    from ..formats.loading import calibration_file
    from ..undistortion.batch import run_jobs, warnings_ahead
    from ..undistortion.plan import OutputMismatch, plan_jobs
    from ..undistortion.resampling import Undistorter

    options.check_view(framing, fov)
    output_size = options.parse_size(size, "--size")
    stated_size, adaptation = options.parse_size(image_size, "--image-size"), options.Adaptation(crop, resize)
    source = adaptation.of_camera(options.load_and_warn(calibration, stated_size, camera))
    try:
        plan = plan_jobs(inputs, output)
    except OutputMismatch as error:
        raise typer.BadParameter(str(error), param_hint="--output") from None
    protect_inputs(
        [job.target for job in plan], [calibration_file(calibration, camera), *(job.source for job in plan)]
    )
    check_file(plan[0].target)
    undistorter = Undistorter(
        UndistortedCamera(source.camera, framing.value, output_size, fov), interpolation
    )
    for warning in framing_warnings(source.camera, framing):
        warn(warning)
    for warning in warnings_ahead(plan):
        warn(warning)
    with progress_bar("Undistorting") as progress:
        outcomes = run_jobs(undistorter, plan, jobs, progress)

    written = [outcome.job.target for outcome in outcomes if outcome.failure is None]
    if written:
        say(describe_pinhole(undistorter.matrix, undistorter.size))
        say(f"Wrote {written[0]}" if len(written) == 1 else f"Wrote {len(written)} files to {output}")
    report_outcomes(outcomes)
    options.exit_if_unusable(source)


def report_outcomes(outcomes: "list[JobResult]") -> None:
    """Ends the command if any input failed."""
    for outcome in outcomes:
        for warning in outcome.warnings:
            warn(warning)
    if failures := [outcome.failure for outcome in outcomes if outcome.failure]:
        heading = [f"{len(failures)} of {len(outcomes)} inputs were left out:"] if len(outcomes) > 1 else []
        fail("\n  ".join([*heading, *failures]))
