"""The options that override what a fit would find out about pixels, cells and the shutter."""

from __future__ import annotations

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from .input_options import as_usage_error

if TYPE_CHECKING:
    from ..options import FitOptions


class ShutterKind(StrEnum):
    AUTO = "auto"
    GLOBAL = "global"
    ROLLING = "rolling"


PixelAspect = Annotated[
    str | None,
    typer.Option(metavar="RATIO|free", help="fy / fx. Default: 1, unless the photos show otherwise."),
]
CellAspect = Annotated[
    str | None, typer.Option(metavar="RATIO", help="Height over width of the board's cells. Default: fitted.")
]
Shutter = Annotated[ShutterKind, typer.Option(help="Rule out a rolling shutter, or insist on one.")]


def fit_options(
    model: str,
    plain: bool,
    skew: bool,
    focal: float | None,
    pixel_aspect: str | None,
    cell_aspect: str | None,
    shutter: ShutterKind,
) -> FitOptions:
    from ..errors import CalibrationError
    from ..options import FREE, FitOptions, checked_model

    with as_usage_error("--model"):
        checked_model(model, plain)
    pixels: float | Literal["free"] | None = None
    if pixel_aspect is not None:
        pixels = "free" if pixel_aspect.strip().lower() == FREE else _ratio(pixel_aspect, "--pixel-aspect")
    cells = None if cell_aspect is None else _ratio(cell_aspect, "--cell-aspect")
    kind: Any = shutter.value
    try:
        return FitOptions(
            model=model,
            plain=plain,
            skew=skew,
            focal=focal,
            pixel_aspect=pixels,
            cell_aspect=cells,
            shutter=kind,
        )
    except CalibrationError as error:
        raise typer.BadParameter(str(error)) from None


def _ratio(text: str, option: str) -> float:
    """As 1.094, 1,094, 12/11 or 12:11."""
    above, _, below = text.replace(",", ".").replace(":", "/").partition("/")
    try:
        return float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise typer.BadParameter(
            f"{text!r} is no ratio. Write it as 1.094 or 12/11.", param_hint=option
        ) from None
