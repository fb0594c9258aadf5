"""The ST map of compositors: positions as shares of the source's size, from its bottom-left corner."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import FileError
from ..tool import MapWriter, Tool

if TYPE_CHECKING:
    from ....distortion.arrays import Array
    from ....distortion.maps.remapping import Maps

_USAGE = "Read {0} as raw data into Nuke's STMap node (UV from red and green) or Blender's Map UV node."


def write(maps: Maps, source_size: tuple[int, int], paths: list[Path], matrices: Mapping[str, Array]) -> None:
    """The maps are converted in place, which halves the memory that a large one needs."""
    import numpy as np

    try:
        import OpenEXR
    except ImportError:
        raise FileError("The stmap format needs an extra package. Run: pip install OpenEXR") from None
    width, height = source_size
    red, green, matrix = maps
    blue = maps.valid.astype(np.float32)
    red += 0.5
    red /= width
    np.subtract(height - 0.5, green, out=green)
    green /= height
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage, "camera_matrix": matrix}
    try:
        OpenEXR.File({**header, **matrices}, {"R": red, "G": green, "B": blue}).write(str(paths[0]))
    except RuntimeError as error:
        raise OSError(str(error).rpartition('". ')[2].rstrip(".")) from None


TOOL = Tool(
    "Nuke and Blender",
    writers=(
        MapWriter(
            name="stmap",
            default_file="stmap.exr",
            usage=_USAGE,
            write=write,
            default_direction="both",
        ),
    ),
)
