"""Two 16-bit PGM files of whole source positions for ffmpeg's remap filter, and the camera matrix as JSON."""

from __future__ import annotations

import json
import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ..tool import MapWriter, Tool

if TYPE_CHECKING:
    from ....distortion.arrays import Array
    from ....distortion.maps.remapping import Maps

# Past any source's size, so that ffmpeg uses its fill colour.
_MASKED = 65535

# The maps are read inside the graph, because with further inputs ffmpeg 5 drops the rotation tag. Without
# the `scale` filters, which change no size, newer releases drop the colour matrix, since the maps have none.
# The format is named, because ffmpeg guesses it from the content and takes some maps for tracker music.
_GRAPH = (
    "scale[v];movie={0}:f=pgm_pipe,scale[x];movie={1}:f=pgm_pipe,scale[y];"
    "[v][x][y]remap,format=yuv420p|yuv420p10le"
)


class _Command(str):
    """A usage whose files stand inside a filter graph, which has its own rules of quoting."""

    def format(self, *python_names: object, **other_forms: object) -> str:
        graph = _GRAPH.format(*(_escaped(json.loads(str(name))) for name in python_names))
        return super().format(graph=f'"{graph}"' if os.name == "nt" else shlex.quote(graph))


def _escaped(name: str) -> str:
    """Once as a filter's option, and once more as a part of the graph."""
    option = re.sub(r"[\\':=\s]", r"\\\g<0>", name)
    return re.sub(r"[\\'\[\],;]", r"\\\g<0>", option)


def write(maps: Maps, source_size: tuple[int, int], paths: list[Path], matrices: Mapping[str, Array]) -> None:
    import numpy as np

    x_file, y_file, camera_file = paths
    height, width = maps.map_x.shape
    for table, path in ((maps.map_x, x_file), (maps.map_y, y_file)):
        with path.open("wb") as file:
            file.write(f"P5\n{width} {height}\n65535\n".encode())
            for row in table:
                file.write(np.where(row < 0, _MASKED, np.rint(row)).astype(">u2").tobytes())
    camera = {"camera_matrix": maps.camera_matrix.tolist(), "source_size": source_size}
    further = {key: matrix.tolist() for key, matrix in matrices.items()}
    camera_file.write_text(json.dumps(camera | further) + "\n", encoding="utf-8")


TOOL = Tool(
    "ffmpeg",
    writers=(
        MapWriter(
            name="ffmpeg",
            default_file="remap.pgm",
            # The maps are for the frames as stored, so those must not be turned upright first.
            usage=_Command("ffmpeg -noautorotate -i input.mp4 -vf {graph} output.mp4"),
            write=write,
            parts=("_x.pgm", "_y.pgm", "_camera.json"),
        ),
    ),
)
