"""`lenswright rig`."""

from dataclasses import asdict
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from . import effect_options as effects
from . import input_options as options
from .conclusion import conclude
from .processes import processes
from .terminal import progress_bar, say, text_width


class SplitKind(StrEnum):
    LEFT_RIGHT = "left-right"
    TOP_BOTTOM = "top-bottom"


Cameras = Annotated[
    list[str],
    typer.Argument(
        metavar="CAMERA...",
        help="For each camera a folder, glob, video or corner file, perhaps as NAME=INPUT; or one that holds "
        "all cameras. The first is the reference.",
    ),
]
Split = Annotated[SplitKind | None, typer.Option(help="Each frame holds both eyes, in this arrangement.")]
Lenses = Annotated[
    list[str] | None,
    typer.Option("--lens", metavar="NAME=CALIBRATION", help="Hold this camera's lens as the file has it."),
]


def rig(
    cameras: Cameras,
    output: options.Folder = Path("rig"),
    split: Split = None,
    lens: Lenses = None,
    board: options.Board = None,
    square: options.Square = None,
    gap: options.Gap = None,
    model: options.Model = "auto",
    plain: options.Plain = False,
    skew: options.Skew = False,
    focal: options.Focal = None,
    pixel_aspect: effects.PixelAspect = None,
    cell_aspect: effects.CellAspect = None,
    shutter: effects.Shutter = effects.ShutterKind.AUTO,
    detector: options.Detector = options.DetectorKind.AUTO,
    image_size: options.ImageSize = None,
    no_plots: options.NoPlots = False,
    as_json: options.AsJson = False,
    jobs: options.Jobs = None,
) -> None:
    """Fit a stereo pair or a larger rig: each lens, and where the cameras stand."""
    from ...detection.support.parallel import default_jobs
    from ..drawing import remove_stale_rig_figures, write_rig_figures
    from ..files import protect_inputs, together
    from ..formats.rig_file import rig_to_json
    from ..rig.calibration import calibrate_rig
    from ..rig.known_lenses import checked_lenses
    from ..rig.observing import observe_rig, rig_input_files
    from ..rig.summary import rig_summary
    from ..summary import as_text

    fit = effects.fit_options(model, plain, skew, focal, pixel_aspect, cell_aspect, shutter)
    lenses, file = checked_lenses(_lenses(lens or [])), output / "rig.json"
    size = options.check_before_reading([file], board, square, gap, image_size)
    protect_inputs([file], rig_input_files(cameras))
    if not no_plots:
        # Before the workers are forked, so that each need not import matplotlib.
        import_module("..drawing.rig_figures", __package__)
    with processes(jobs) as pool:
        with progress_bar("Finding corners") as progress:
            observations = observe_rig(
                cameras,
                fit,
                split=split and split.value,
                board=board,
                square=square,
                gap=gap,
                detector=detector.value,
                image_size=size,
                jobs=jobs or default_jobs(),
                executor=pool,
                progress=progress,
            )
        with progress_bar("Fitting"):
            result = calibrate_rig(observations, lenses=lenses, executor=pool, **asdict(fit))
            summary = rig_summary(result)
        for name, own in result.calibrations.items():
            options.warn_of_inputs(own.views, (), () if as_json else own.findings, camera=name)
        if not as_json:
            say(as_text(summary, text_width()))
        with together(), progress_bar("Drawing"):
            if no_plots:
                remove_stale_rig_figures(result, output)
            else:
                write_rig_figures(result, output, report=True, executor=pool)
            result.save(file)
    conclude(file, rig_to_json(result) if as_json else None, not no_plots, result.verdict, "rig")


def _lenses(arguments: list[str]) -> dict[str, str]:
    lenses: dict[str, str] = {}
    for argument in arguments:
        name, _, path = argument.partition("=")
        if not name or not path:
            problem = (
                f"{argument!r} does not name both a camera and a file. Write it as left=calibration.json."
            )
            raise typer.BadParameter(problem, param_hint="--lens")
        if lenses.setdefault(name, path) != path:
            raise typer.BadParameter(f"{name} is given two lenses. Keep one.", param_hint="--lens")
    return lenses
