"""The last words and the exit status of `calibrate` and `rig`."""

from pathlib import Path

import typer

from .terminal import say, say_json, warn

_UNUSABLE = 3


def conclude(file: Path, json: str | None, with_plots: bool, verdict: str | None, subject: str) -> None:
    """`json` is printed in the place of what was written. `subject` is "camera" or "rig"."""
    if json is not None:
        say_json(json)
    else:
        say(f"\nWrote {file}" + (f", the figures and {file.with_name('report.html')}" if with_plots else ""))
    if verdict == "unusable":
        warn(f"The verdict is unusable. Do not rely on this {subject}.")
        raise typer.Exit(_UNUSABLE)
