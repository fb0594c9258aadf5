"""The help texts that name file formats, worded from their registry.

That loads every format, so an option holds only a placeholder until its help is shown.
"""

from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperOption

CALIBRATION, FORMAT, DIRECTION, NAME = "<calibration>", "<format>", "<direction>", "<name>"


class CommandNamingFormats(TyperCommand):
    # Typer's releases differ in whose context and formatter these are.
    def format_help(self, ctx: Any, formatter: Any) -> None:
        wordings = {CALIBRATION: of_calibration, FORMAT: of_format, DIRECTION: of_direction, NAME: of_name}
        for parameter in self.params:
            if isinstance(parameter, TyperArgument | TyperOption) and parameter.help in wordings:
                parameter.help = wordings[parameter.help]()
        super().format_help(ctx, formatter)


def of_calibration() -> str:
    from ..formats.registry import alternatives, tools

    readable = alternatives(dict.fromkeys(tool.title for tool in tools() if tool.reader))
    return f"calibration.json, rig.json, or a camera file of {readable}."


def of_format() -> str:
    from ..formats.registry import rig_writers, writers
    from ..formats.tool import CameraWriter, MapWriter

    maps = [name for name, writer in writers().items() if isinstance(writer, MapWriter)]
    cameras = [name for name, writer in writers().items() if isinstance(writer, CameraWriter)]
    rigs = [name for name in rig_writers() if name not in maps]
    return f"Maps: {', '.join(maps)}. Cameras: {', '.join(cameras)}. Rigs: maps, or {', '.join(rigs)}."


def of_direction() -> str:
    from ..formats.registry import writers
    from ..formats.tool import MapWriter

    exceptions = [
        f", and {writer.default_direction} for {name}"
        for name, writer in writers().items()
        if isinstance(writer, MapWriter) and writer.default_direction != "undistort"
    ]
    return f"Which maps to write. Default: undistort{''.join(exceptions)}."


def of_name() -> str:
    from ..formats.registry import alternatives, tools
    from ..formats.tool import CameraWriter

    meanings = [
        f"{tool.title}'s {writer.name_sets}"
        for tool in tools()
        for writer in tool.writers
        if isinstance(writer, CameraWriter) and writer.name_sets
    ]
    return f"{alternatives(meanings)}."
