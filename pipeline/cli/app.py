"""The list of commands."""

import typer

from .board import board
from .calibrate import calibrate
from .compare import compare
from .detect import detect
from .export import export
from .models import models
from .plot import plot
from .undistort import undistort

app = typer.Typer(
    help="Calibrate a camera from photos of a board, see its distortion, and export undistortion maps.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (calibrate, detect, compare, plot, undistort, export, models, board):
    app.command()(command)
