"""`compare`: many models on the same corners."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..detection.arguments import Board, Detector
from ..distortion import ModelError
from ..distortion.models.registry import FIELD, find_model
from ..distortion.profile import has_shortcut, shortcut_error
from .comparison_result import Comparison, Row
from .errors import CalibrationError
from .observing import usable_corners
from .options import FitOptions, check_executor, checked_model
from .second_pass import Looked, observe_twice
from .selection.axes import compare_axes
from .selection.cross_validation import held_out
from .selection.examination import examine
from .selection.recipe import ladder_for, with_field
from .solver.ladder import Ladder
from .solver.threads import numerics, run_each

PAPER = (
    *(f"{form}:{number}" for form in ("radial", "geometric") for number in range(1, 11)),
    "radial:poly6",
    "geometric:poly3",
    "heikkila",
    *(f"piecewise:{kind}x{segments}" for segments in (1, 2, 3) for kind in (5, 6)),
    *(f"du-{form}:{number}" for number in (2, 4, 6) for form in ("radial", "geometric")),
    "pixel-geometric:4",
)
USUAL = (
    *(f"{form}:{number}" for number in (2, 4, 6) for form in ("radial", "geometric")),
    *("piecewise:6x3", "opencv5", "heikkila", "opencv8", "fisheye", "fisheye+decentring"),
)


def compare(
    inputs: Any,
    *,
    models: str | Sequence[str] | None = None,
    board: Board | None = None,
    square: str | float | None = None,
    gap: float | None = None,
    plain: bool = False,
    skew: bool = False,
    focal: float | None = None,
    image_size: tuple[int, int] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    detector: Detector = "auto",
) -> Comparison:
    """Fit several models to the same corners, and test whether the lens's two axes differ.

    Unless `plain`, all models leave out the same outliers and fit the same faults of the board,
    so that their J can be compared.

    Args:
        inputs: What `calibrate` takes.
        models: Names, in a list or joined by commas, where "paper" stands for the paper's 36.
            By default a dozen of the usual ones.
        board, square, gap, plain, skew, focal, image_size, jobs, executor, progress, detector: As for
            `calibrate`.

    Returns:
        `rows`, one for each model in order, and `axes`, the test. A model that cannot be fitted
        gets a row with a `reason`.

    Raises:
        ModelError: A name is no model's.
        DetectionError, CalibrationError: As for `calibrate`.

    Example:
        >>> import lenswright as lw
        >>> comparison = lw.compare("images", models="radial:4,geometric:4", plain=True)
        >>> min(comparison.rows, key=lambda row: row.held_out).model
        'geometric:4'
        >>> comparison.axes.different
        True
    """
    names = model_list(models, plain)
    options = FitOptions(plain=plain, skew=skew, focal=focal)
    check_executor(executor)
    search = {"board": board, "square": square, "gap": gap, "detector": detector}
    looked = observe_twice(
        inputs, image_size, search, options, jobs=jobs, executor=executor, progress=progress
    )
    return compared(looked, names, options, executor)


def compared(looked: Looked, names: list[str], options: FitOptions, executor: Executor | None) -> Comparison:
    observations, screened = looked
    with numerics():
        corners, reasons = usable_corners(observations)
        if options.plain:
            ladder = Ladder(corners, options)
        else:
            examined = examine(corners, options, screened)
            ladder, reasons = ladder_for(examined.survey, options), reasons | examined.dropped
        rows = tuple(run_each(partial(_row, ladder), names, executor, "Fitting models"))
        views = [replace(view, reason=reasons.get(i)) for i, view in enumerate(observations.views)]
        return Comparison(replace(observations, views=tuple(views)), rows, compare_axes(ladder))


def model_list(models: str | Sequence[str] | None, plain: bool) -> list[str]:
    if models is None:
        return list(USUAL)
    entries = (
        models.split(",") if isinstance(models, str) else list(models) if np.iterable(models) else [models]
    )
    if not all(isinstance(entry, str) for entry in entries):
        raise ModelError(f"Models are given by their names, as in 'radial:4,opencv5', not as {models!r}.")
    given = [str(entry).strip().lower() for entry in entries]
    names = [name for entry in given if entry for name in (PAPER if entry == "paper" else [entry])]
    if not names or "auto" in names:
        raise ModelError("Name the models to compare, as in radial:4,opencv5. `auto` is for `calibrate`.")
    return [checked_model(name, plain) for name in dict.fromkeys(names)]


def _row(ladder: Ladder, name: str) -> Row:
    corners, warp = ladder.corners, find_model(name).warp
    row = Row(name, len(warp.names), warp.inverse)
    try:
        state = ladder.fit(name.removesuffix(FIELD)).state
        if name.endswith(FIELD):
            state = with_field(corners, state)
        camera = state.camera(corners.image_size)
    except (CalibrationError, ModelError) as error:
        return replace(row, reason=str(error))
    if camera.field:
        row = replace(row, coefficients=row.coefficients + camera.field.offsets.size, inverse="Newton")
    shortcut = (
        shortcut_error(camera, corners.pixels[:, corners.kept].T) if has_shortcut(camera) else np.empty(0)
    )
    folds, rms = camera.max_angle < state.widest_angle(corners), state.rms(corners)
    return replace(
        row,
        camera=camera,
        objective=rms**2 * int(corners.kept.sum()),
        rms=rms,
        held_out=held_out(corners, state).mean,
        shortcut_error=float(np.nanmax(shortcut)) if np.isfinite(shortcut).any() else None,
        reason="It stops being one-to-one inside the photographed area." if folds else None,
    )
