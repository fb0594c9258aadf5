"""`lenswright calibrate`."""

from dataclasses import asdict
from pathlib import Path

import typer

from . import effect_options as effects
from . import input_options as options
from .processes import processes
from .terminal import progress_bar, say, say_json, text_width, warn


def calibrate(
    inputs: options.Inputs,
    output: options.Folder = Path("calibration"),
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
    """Fit a camera to photos of a board, and say how far to trust it."""

    fit = effects.fit_options(model, plain, skew, focal, pixel_aspect, cell_aspect, shutter)
    file = output / "calibration.json"
    later = ["..calibration", *([] if no_plots else [".drawing_imports"])]
    found = options.observations_for(inputs, [file], board, square, gap, image_size, jobs, detector, later)

    from .. import calibration
    from ..drawing import remove_stale_figures, write_figures
    from ..files import together
    from ..formats.native import to_json
    from ..summary import as_text, calibration_summary

    with processes(jobs) as pool:
        observations = options.looked_at_again(found, fit, jobs, pool)
        with progress_bar("Fitting"):
            result = calibration.calibrate(observations, executor=pool, **asdict(fit))
            told = [finding for finding in result.findings if finding not in observations.findings]
        options.warn_of_inputs(result.views, observations.findings, [] if as_json else told)
        if not as_json:
            say(as_text(calibration_summary(result, told=observations.findings), text_width()))
        with together(), progress_bar("Drawing"):
            if no_plots:
                remove_stale_figures(result, output)
            else:
                write_figures(result, output, report=True, executor=pool)
            result.save(file)
    if as_json:
        say_json(to_json(result))
    else:
        say(f"\nWrote {file}" + ("" if no_plots else f", the figures and {output / 'report.html'}"))
    if result.verdict == "unusable":
        warn("The verdict is unusable. Do not rely on this camera.")
        raise typer.Exit(3)
