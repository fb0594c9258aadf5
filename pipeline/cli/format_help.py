"""The help texts that name file formats, worded from their registry."""

from ..formats.registry import alternatives, rig_writers, tools, writers
from ..formats.tool import CameraWriter, MapWriter


def of_calibration() -> str:
    readable = alternatives(dict.fromkeys(tool.title for tool in tools() if tool.reader))
    return f"calibration.json, rig.json, or a camera file of {readable}."


def of_format() -> str:
    maps = [name for name, writer in writers().items() if isinstance(writer, MapWriter)]
    cameras = [name for name, writer in writers().items() if isinstance(writer, CameraWriter)]
    rigs = [name for name in rig_writers() if name not in maps]
    return f"Maps: {', '.join(maps)}. Cameras: {', '.join(cameras)}. Rigs: maps, or {', '.join(rigs)}."


def of_direction() -> str:
    exceptions = [
        f", and {writer.default_direction} for {name}"
        for name, writer in writers().items()
        if isinstance(writer, MapWriter) and writer.default_direction != "undistort"
    ]
    return f"Which maps to write. Default: undistort{''.join(exceptions)}."


def of_name() -> str:
    meanings = [
        f"{tool.title}'s {writer.name_sets}"
        for tool in tools()
        for writer in tool.writers
        if isinstance(writer, CameraWriter) and writer.name_sets
    ]
    return f"{alternatives(meanings)}."
