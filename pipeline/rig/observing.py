"""From whatever the caller has for several cameras to their views, paired into instants."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...detection import DetectionError
from ...detection.inputs.corner_files import read_corner_files
from ...detection.inputs.paths import expand_inputs
from ...detection.rig_observations import RigObservations
from ...detection.rigs.cameras import camera_inputs
from ...detection.rigs.one_board import on_one_board
from ...detection.rigs.pairing import by_equal_names, by_varying_part
from ..options import FitOptions
from ..second_pass import observe_twice


def observe_rig(
    cameras: Any,
    options: FitOptions,
    *,
    split=None,
    board=None,
    square=None,
    gap=None,
    detector="auto",
    image_size=None,
    jobs=None,
    executor=None,
    progress=None,
) -> RigObservations:
    if isinstance(cameras, RigObservations):
        return cameras
    inputs = camera_inputs(cameras, split)
    if len(inputs) < 2:
        raise DetectionError("A rig needs at least two cameras.")
    search = {"board": board, "square": square, "gap": gap, "detector": detector}
    seen = {
        name: observe_twice(
            camera.given, image_size, search, options, jobs=jobs, executor=executor, progress=progress
        )
        for name, camera in inputs.items()
    }
    seen = on_one_board(seen, square)
    names = {name: [view.name for view in own.views] for name, own in seen.items()}
    pairing = by_equal_names(names)
    pairing = pairing if pairing.links else by_varying_part(names)
    return RigObservations(seen, tuple(pairing.instants), pairing.findings)


def rig_input_files(cameras: Any) -> list[Path]:
    files = expand_inputs(path for camera in camera_inputs(cameras).values() for path in camera.paths)
    return [*files.photos, *files.videos, *files.others]
