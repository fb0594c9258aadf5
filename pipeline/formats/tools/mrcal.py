"""mrcal's .cameramodel, a Python literal."""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING

from ..entry import Entry
from ..poses import rotation_vector, unit_comment
from ..shell import quoted
from ..stored import PINHOLE_MODELS, StoredCamera, StoredCameras, StoredLens, opencv_lens, spell_numbers
from ..tool import CameraFile, CameraWriter, Reader, RigFile, RigWriter, Tool

if TYPE_CHECKING:
    from ....distortion import Camera, Rig
    from ..document import Document

_COUNTS = {"LENSMODEL_PINHOLE": 0, "LENSMODEL_STEREOGRAPHIC": 0} | {
    f"LENSMODEL_OPENCV{count}": count for count in (4, 5, 8, 12)
}
_REFIT = "mrcal-convert-lensmodel --sampled --intrinsics-only LENSMODEL_OPENCV8"
# 2 tan(θ / 2) = sin θ / (½ + ½ cos θ)
_STEREOGRAPHIC = StoredLens("ucm", (0.5,))
MODELS = {PINHOLE_MODELS[count]: name for name, count in _COUNTS.items() if count}


def write(camera: Camera, file: CameraFile) -> str:
    return _model(camera, "0, 0, 0, 0, 0, 0")


def write_rig(rig: Rig, file: RigFile) -> list[str]:
    models = []
    for name, camera in rig.cameras.items():
        pose = file.calibrated_pose(rig, name)
        rt_cam_ref = spell_numbers([*rotation_vector(pose), *pose[:3, 3]])
        models.append(unit_comment(rig) + _model(camera, rt_cam_ref))
    return models


def _model(camera: Camera, pose: str) -> str:
    """Older releases read `extrinsics`, newer ones `rt_cam_ref`."""
    intrinsics = [camera.fx, camera.fy, camera.cx, camera.cy, *camera.coefficients]
    return (
        "{\n"
        f"    'lensmodel': '{MODELS[camera.model]}',\n"
        f"    'intrinsics': [{spell_numbers(intrinsics)}],\n"
        f"    'rt_cam_ref': [{pose}],\n"
        f"    'extrinsics': [{pose}],\n"
        f"    'imagersize': {list(camera.image_size)},\n"
        "}\n"
    )


def recognises(document: Document) -> bool:
    # PhotonVision names its model under the same key.
    if "cameraIntrinsics" in document.root:
        return False
    has_key = re.search(r"""['"]lensmodel['"]\s*:""", document.text) is not None
    return "lensmodel" in document.root or (document.first_line.startswith("{") and has_key)


def read(document: Document) -> StoredCameras:
    from ..syntax import parse_literal

    root = document.root
    if "lensmodel" not in root:
        root = Entry(parse_literal(document.text), document.file)
    return {"": partial(_camera, root)} if "lensmodel" in root else {}


def _camera(root: Entry) -> StoredCamera:
    name = root["lensmodel"].text().strip()
    if name.upper() not in _COUNTS:
        raise root["lensmodel"].fault(
            f"is {name[:100]!r}, a model of mrcal that lenswright does not have",
            f"Refit it with `{_REFIT} {quoted(str(root.file))}`, and give the file that this writes.",
        )
    numbers = root["intrinsics"].numbers(4 + _COUNTS[name.upper()]).tolist()
    lens = _STEREOGRAPHIC if name.upper() == "LENSMODEL_STEREOGRAPHIC" else opencv_lens(numbers[4:])
    return StoredCamera(root.optional("imagersize", Entry.size), numbers[:4], lens)


TOOL = Tool(
    "mrcal",
    Reader(files="mrcal's .cameramodel", recognises=recognises, read=read),
    (
        CameraWriter(
            name="mrcal",
            default_file="camera.cameramodel",
            usage="model = mrcal.cameramodel({0})",
            write=write,
            models=MODELS,
        ),
    ),
    RigWriter(
        name="mrcal",
        default_file="camera.cameramodel",
        usage="models = [mrcal.cameramodel(file) for file in ({all})]",
        write=write_rig,
        models=MODELS,
        file_for_each_camera=True,
        in_metres=True,
        keeps_frame=True,
    ),
)
