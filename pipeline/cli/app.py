"""The list of commands."""

import inspect
from typing import Annotated

import typer

from ..version import __version__
from .board import board
from .calibrate import calibrate
from .capture import capture
from .compare import compare
from .detect import detect
from .export import export
from .format_help import CommandNamingFormats
from .models import models
from .plot import plot
from .rectify import rectify
from .rig import rig
from .terminal import say
from .undistort import undistort

app = typer.Typer(
    help="Calibrate a camera from photos of a board, see its distortion, and export undistortion maps.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"lenswright {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Holds the options that belong to no command."""


for command in (calibrate, rig, capture, detect, compare, plot, undistort, rectify, export, models, board):
    # Unless it is given, Click cuts the summary off at the end of the line.
    summary = (inspect.getdoc(command) or "").partition("\n\n")[0]
    app.command(cls=CommandNamingFormats, short_help=" ".join(summary.split()))(command)
