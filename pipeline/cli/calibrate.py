"""`lenswright calibrate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from . import effect_options as effects
from . import input_options as options
from .conclusion import conclude
from .processes import importing, processes
from .terminal import progress_bar, say, text_width

if TYPE_CHECKING:
    from ...detection import Observations
    from ..options import FitOptions
    from ..result import Calibration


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
    found = options.observations_for(
        inputs, [file], board, square, gap, image_size, jobs, detector, meanwhile=["..calibration"]
    )

    from ..drawing import remove_stale_figures, start_figures, write_figures
    from ..files import together
    from ..formats.native import to_json

    result = _fitted(found, fit, jobs, meanwhile=[] if no_plots else ["..drawing.calibration_figures"])
    # Forked anew, now that matplotlib is loaded.
    with processes(1 if no_plots else jobs) as pool:
        groundwork = None if no_plots else start_figures(result, pool)
        _tell(result, quietly=as_json)
        with together(), progress_bar("Drawing"):
            if no_plots:
                remove_stale_figures(result, output)
            else:
                write_figures(result, output, report=True, executor=pool, groundwork=groundwork)
            result.save(file)
    conclude(file, to_json(result) if as_json else None, not no_plots, result.verdict, "camera")


def _fitted(found: Observations, fit: FitOptions, jobs: int | None, meanwhile: list[str]) -> Calibration:
    """The modules that are named in `meanwhile` are imported while a worker weighs the effects."""
    from .. import calibration
    from ..options import AUTO
    from ..solver.threads import numerics

    # One plain fit has nothing to share out.
    with processes(1 if fit.plain and fit.model != AUTO else jobs) as pool:
        looked = options.looked_at_again(found, fit, jobs, pool)
        with progress_bar("Fitting"), numerics(), importing(*meanwhile if pool else []):
            return calibration.fitted(looked, fit, pool)


def _tell(result: Calibration, quietly: bool) -> None:
    """The warnings, and unless `quietly` the summary."""
    from ..summary import as_text, calibration_summary

    assert result.observations is not None
    noticed = result.observations.findings
    with progress_bar("Judging the camera"):
        told = [finding for finding in result.findings if finding not in noticed]
    options.warn_of_inputs(result.views, noticed, [] if quietly else told)
    if not quietly:
        say(as_text(calibration_summary(result, told=noticed), text_width()))
