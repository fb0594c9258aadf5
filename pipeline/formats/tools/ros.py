"""ROS's camera_info YAML."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from .. import matrices
from ..poses import unit_comment
from ..stored import spell_numbers
from ..tool import CameraFile, CameraWriter, Reader, RigFile, RigWriter, Tool

if TYPE_CHECKING:
    from ....distortion import Camera, Rig
    from ....distortion.maps.rectification import Rectification
    from ..document import Document

MODELS = {"opencv5": "plumb_bob", "opencv8": "rational_polynomial", "fisheye": "equidistant"}

_Rows = Sequence[Sequence[float]]

_PAIR_USAGE = "Set the left driver's camera_info_url to {urls[0]}\nand the right one's to {urls[1]}"
_USAGE = "Set the camera driver's camera_info_url to {url}"
_NO_FISHEYE_IN_PYTHON = (
    "Python's image_geometry ignores `equidistant` and takes the terms for a pinhole's. "
    "Use cv2.fisheye there."
)


def write(camera: Camera, file: CameraFile) -> str:
    projection = [[*row, 0] for row in file.undistorted_matrix]
    return _camera_info(camera, file.camera_name or "camera", [[1, 0, 0], [0, 1, 0], [0, 0, 1]], projection)


def write_pair(rig: Rig, file: RigFile) -> list[str]:
    """ROS has no poses but those that the rectification implies."""
    views = file.rectification.cameras if file.rectification else {}
    return [
        unit_comment(rig) + _camera_info(view.camera, name, view.rotation.tolist(), view.projection.tolist())
        for name, view in views.items()
    ]


def pair_warnings(rig: Rig, pair: Rectification | None) -> Iterator[str]:
    if len({camera.image_size for camera in rig.cameras.values()}) > 1:
        yield "The images differ in size. ROS rectifies each to its own, and cannot match such a pair."
    if pair and pair.axis:
        yield "One camera stands above the other. ROS's stereo tools take only pairs that stand side by side."
    elif pair and pair.disparity_at_infinity:
        yield (
            "The cameras converge, so their projection matrices differ in cx. Python's StereoCameraModel "
            "ignores that; use cv2.triangulatePoints with the two matrices there."
        )


def _camera_info(camera: Camera, name: str, rotation: _Rows, projection: _Rows) -> str:
    width, height = camera.image_size
    return (
        f"image_width: {width}\n"
        f"image_height: {height}\n"
        f"camera_name: {json.dumps(name, ensure_ascii=False)}\n"
        + _matrix("camera_matrix", camera.matrix.tolist())
        + f"distortion_model: {MODELS[camera.model]}\n"
        + _matrix("distortion_coefficients", [camera.coefficients])
        + _matrix("rectification_matrix", rotation)
        + _matrix("projection_matrix", projection)
    )


def _matrix(key: str, rows: _Rows) -> str:
    data = spell_numbers(value for row in rows for value in row)
    return f"{key}:\n  rows: {len(rows)}\n  cols: {len(rows[0])}\n  data: [{data}]\n"


def recognises(document: Document) -> bool:
    return "distortion_model" in document.root and matrices.recognises(document)


TOOL = Tool(
    "ROS",
    Reader(files="ROS's camera_info YAML", recognises=recognises, read=matrices.read, last_resort=True),
    (
        CameraWriter(
            name="ros",
            default_file="ros.yaml",
            usage=_USAGE,
            usage_by_model={"fisheye": f"{_USAGE}\n{_NO_FISHEYE_IN_PYTHON}"},
            write=write,
            models=MODELS,
            name_sets="camera name",
            holds_undistorted_matrix=True,
        ),
    ),
    RigWriter(
        name="ros",
        default_file="ros.yaml",
        usage=_PAIR_USAGE,
        usage_by_model={"fisheye": f"{_PAIR_USAGE}\n{_NO_FISHEYE_IN_PYTHON}"},
        write=write_pair,
        models=MODELS,
        file_for_each_camera=True,
        holds_pair=True,
        in_metres=True,
        rectification="as the photos",
        warnings=pair_warnings,
    ),
)
