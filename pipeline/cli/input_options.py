"""The options that `calibrate`, `compare` and `detect` share: which photos, of which board, fitted how."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...detection.targets.registry import board_help, gap_help, parse_target
from .camera_options import parse_size
from .processes import importing, processes
from .terminal import progress_bar, warn

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ...detection import Finding, Observations, View
    from ..options import FitOptions
    from ..result import ViewFit
    from ..second_pass import Looked

_MAX_LEFT_OUT_LISTED = 30


class DetectorKind(StrEnum):
    AUTO = "auto"
    OPENCV = "opencv"


Detector = Annotated[
    DetectorKind, typer.Option(help="opencv: only OpenCV's own checkerboard detectors and refinement.")
]
Inputs = Annotated[
    list[str], typer.Argument(metavar="INPUT...", help="A folder, photos, a glob, a video or a corner file.")
]
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Folder to write to.")]
Board = Annotated[str | None, typer.Option(metavar="SPEC", help=board_help())]
Square = Annotated[
    str | None, typer.Option(metavar="LENGTH", help="Side of a square, as in 25mm. It scales the poses only.")
]
Gap = Annotated[float | None, typer.Option(metavar="SHARE", help=gap_help())]
ImageSize = Annotated[str | None, typer.Option(metavar="WxH", help="For a corner file that states none.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Workers to run at once. Default: one per core.")
]
Model = Annotated[str, typer.Option(metavar="NAME", help="`lenswright models` lists them.")]
Plain = Annotated[
    bool, typer.Option("--plain", help="OpenCV's objective: every corner, a flat board, no robust loss.")
]
Skew = Annotated[bool, typer.Option("--skew", help="Fit the skew, which OpenCV and ROS ignore.")]
Focal = Annotated[
    float | None, typer.Option(metavar="PIXELS", min=1, help="A focal length to try first. Rarely needed.")
]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Draw nothing.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


@contextmanager
def as_usage_error(option: str) -> Iterator[None]:
    from ...detection import DetectionError
    from ...distortion import ModelError

    try:
        yield
    except (DetectionError, ModelError) as error:
        raise typer.BadParameter(str(error), param_hint=option) from None


def check_before_reading(
    outputs: Sequence[Path], board: str | None, square: str | None, gap: float | None, image_size: str | None
) -> tuple[int, int] | None:
    """So that a slip costs no waiting. Returns the image size."""
    from ...detection.inputs.lengths import parse_square
    from ..files import check_file, check_not_media

    size = parse_size(image_size, "--image-size")
    with as_usage_error("--square"):
        parse_square(square)
    if board is not None:
        with as_usage_error("--board"):
            parse_target(board, gap)
    for output in outputs:
        check_not_media(output)
        check_file(output)
    return size


def observations_for(
    inputs: Sequence[str],
    outputs: Sequence[Path],
    board: str | None,
    square: str | None,
    gap: float | None,
    image_size: str | None,
    jobs: int | None,
    detector: DetectorKind,
    meanwhile: Sequence[str] = (),
) -> Observations:
    """Check the options and the outputs, and only then start on the photos.

    The modules that are named in `meanwhile` are imported while worker processes search the photos.
    """
    from ...detection import detect
    from ...detection.inputs.paths import expand_inputs
    from ...detection.support.parallel import default_jobs
    from ..files import protect_inputs

    size = check_before_reading(outputs, board, square, gap, image_size)
    files = expand_inputs(inputs)
    protect_inputs(outputs, files.photos + files.videos + files.others)
    search = partial(
        detect, inputs, board=board, square=square, gap=gap, detector=detector.value, image_size=size
    )
    with processes(jobs) as pool, progress_bar("Finding corners") as progress:
        if pool is None:
            return search(jobs=jobs, progress=progress)
        with importing(*meanwhile):
            if not (files.photos or files.videos):
                return pool.submit(search).result()
            return search(jobs=jobs or default_jobs(), executor=pool, progress=progress)


def looked_at_again(found: Observations, fit: FitOptions, jobs: int | None, pool: Executor | None) -> Looked:
    from ..second_pass import looked_again

    with progress_bar("Looking again") as progress:
        return looked_again(found, fit, jobs=jobs, executor=pool, progress=progress)


def warn_of_inputs(
    views: Iterable[View | ViewFit],
    findings: Iterable[Finding],
    told: Iterable[Finding] = (),
    camera: str = "",
) -> None:
    """The views left out, then what detection noticed. A long list, as from a video, is cut short.

    A view is not listed if a finding that the user is `told` later names it.
    """
    later = " ".join(finding.message for finding in told)
    left_out = [
        (view.name, view.reason)
        for view in views
        if view.reason and not re.search(rf"(?<=[:,d] ){re.escape(view.name)}(?=[.,] | and )", later)
    ]
    whose = camera and f" of {camera}"
    for name, reason in left_out[:_MAX_LEFT_OUT_LISTED]:
        warn(f"Left out {name}{whose}: {reason}")
    if len(left_out) > _MAX_LEFT_OUT_LISTED:
        warn(f"Left out {len(left_out) - _MAX_LEFT_OUT_LISTED} more{whose}.")
    for finding in findings:
        warn(finding.message)
