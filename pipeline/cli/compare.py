"""`lenswright compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import input_options as options
from .processes import processes
from .terminal import progress_bar, say, say_json, table

if TYPE_CHECKING:
    from ..comparison_result import Row

_COLUMNS = ("model", "J", "RMS", "held-out", "k", "inverse", "shortcut", "fx", "fy", "cx", "cy", "skew")
_LEGEND = """\
Errors are in pixels. J: sum of squared errors. held-out: mean error on views that the fit did not see.
k: number of coefficients. shortcut: largest error of the approximate inverse r = rd f(rd, -k)."""


def compare(
    inputs: options.Inputs,
    output: options.Folder = Path("comparison"),
    models: Annotated[
        str | None,
        typer.Option(metavar="NAME,...|paper", help="Which models. Default: a dozen of the usual ones."),
    ] = None,
    board: options.Board = None,
    square: options.Square = None,
    gap: options.Gap = None,
    plain: options.Plain = False,
    skew: options.Skew = False,
    focal: options.Focal = None,
    detector: options.Detector = options.DetectorKind.AUTO,
    image_size: options.ImageSize = None,
    no_plots: options.NoPlots = False,
    as_json: options.AsJson = False,
    jobs: options.Jobs = None,
) -> None:
    """Fit many models to the same corners, and test whether the lens's two axes differ."""
    from .. import comparison
    from ..drawing import remove_stale_comparison_figures, write_comparison_figures
    from ..errors import CalibrationError
    from ..files import together, write_file
    from ..formats.comparison_table import comparison_csv, comparison_json
    from ..options import FitOptions

    with options.as_usage_error("--models"):
        names = comparison.model_list(models, plain)
    fit = FitOptions(plain=plain, skew=skew, focal=focal)
    files = [output / "comparison.csv", output / "comparison.json"]
    found = options.observations_for(inputs, files, board, square, gap, image_size, jobs, detector)
    with processes(jobs) as pool:
        looked = options.looked_at_again(found, fit, jobs, pool)
    # In one process, where the models share the fits of the simpler ones that they contain.
    with progress_bar("Fitting"):
        result = comparison.compared(looked, names, fit, executor=None)
    options.warn_of_inputs(result.observations.views, result.observations.findings)
    with together():
        if no_plots:
            remove_stale_comparison_figures(result, output)
        else:
            write_comparison_figures(result, output)
        write_file(files[0], comparison_csv(result))
        write_file(files[1], comparison_json(result))
    if as_json:
        say_json(comparison_json(result))
    else:
        shown = len(_COLUMNS) - (not skew)
        rows = [[*_cells(row)[:shown], _coefficients(row)] for row in result.rows]
        say(table([*_COLUMNS[:shown], "coefficients"], rows))
        say(f"\n{_LEGEND}")
        for row in result.rows:
            if row.camera and row.reason:
                say(f"{row.model}: {row.reason}")
        say(f"\n{result.axes.sentence}")
        say(f"\nWrote {files[0]}, {files[1].name}" + ("" if no_plots else " and the figures"))
    if not any(row.camera for row in result.rows):
        raise CalibrationError(
            "None of the models could be fitted. `lenswright calibrate` picks one that can."
        )


def _cells(row: Row) -> list[str]:
    def number(value: float | None, digits: int) -> str:
        return "-" if value is None else f"{value:.{digits}f}"

    errors = [number(value, 4) for value in (row.objective, row.rms, row.held_out)]
    intrinsics = [number(getattr(row.camera, name, None), 2) for name in _COLUMNS[-5:]]
    return [
        row.model,
        *errors,
        str(row.coefficients),
        row.inverse,
        number(row.shortcut_error, 2),
        *intrinsics,
    ]


def _coefficients(row: Row) -> str:
    return " ".join(f"{k:.4g}" for k in row.camera.coefficients) if row.camera else row.reason or ""
