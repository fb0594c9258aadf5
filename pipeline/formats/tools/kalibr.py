"""Kalibr's camchain YAML, and the sensor.yaml of EuRoC, which is one of its cameras."""

from __future__ import annotations

import json
from functools import partial
from typing import TYPE_CHECKING

from ..entry import Entry
from ..keys import refuse_unread_terms
from ..lenses import double_sphere_lens, fov_lens, mei_lens, published
from ..poses import unit_comment
from ..stored import StoredCamera, StoredCameras, StoredLens, model_name, opencv_lens, spell_numbers
from ..tool import CameraFile, CameraWriter, Reader, RigFile, RigWriter, Tool

if TYPE_CHECKING:
    from ....distortion import Camera, Rig
    from ..document import Document

MODELS = {
    "radial:4+decentring": "radtan",
    "fisheye": "equidistant",
    "fov": "fov",
    "ucm": "omni-none",
    "mei": "omni-radtan",
    "eucm": "eucm",
    "double-sphere": "ds",
}
_UNUSUAL = ("fov", "ucm", "mei", "eucm", "double-sphere")
_USAGE = "Give Kalibr the option --cam {shell[0]}"
# Kalibr's camera_model and distortion_model.
_PAIRS = {
    "radial:4+decentring": ("pinhole", "radtan"),
    "fisheye": ("pinhole", "equidistant"),
    "fov": ("pinhole", "fov"),
    "ucm": ("omni", "none"),
    "mei": ("omni", "radtan"),
    "eucm": ("eucm", "none"),
    "double-sphere": ("ds", "none"),
}
# How many numbers stand before fx in `intrinsics`.
_LEADING = {"pinhole": 0, "omni": 1, "eucm": 2, "ds": 2}
_COUNTS = {"radtan": 4, "equidistant": 4, "fov": 1, "none": 0}
# Programs that use EuRoC's layout add OpenCV's further terms to radtan.
_EUROC_KEY, _LONGER_COUNTS = "distortion_coefficients", (5, 8)
_ALIASES = {"equi": "equidistant", "radial-tangential": "radtan", "plumb_bob": "radtan"}


def write(camera: Camera, file: CameraFile) -> str:
    return _entry(0, camera, file.camera_name or "cam0")


def write_rig(rig: Rig, file: RigFile) -> list[str]:
    """Each pose is from the camera before, not from the first."""
    import numpy as np

    text, places = unit_comment(rig), list(rig.camera_from_reference.values())
    for index, (name, camera) in enumerate(rig.cameras.items()):
        text += _entry(index, camera, name)
        if index:
            from_previous = places[index] @ np.linalg.inv(places[index - 1])
            rows = [*from_previous[:3], (0, 0, 0, 1)]
            text += "  T_cn_cnm1:\n" + "".join(f"  - [{spell_numbers(row)}]\n" for row in rows)
    return [text]


def _entry(index: int, camera: Camera, name: str) -> str:
    """Kalibr needs its cameras to be cam0, cam1 and so on, so a name goes into the topic."""
    topic = f"/{name.strip('/')}/image_raw"
    projection, distortion = _PAIRS[camera.model]
    fx, fy, _, coefficients = published(camera)
    count = _LEADING[projection]
    return (
        f"cam{index}:\n"
        f"  camera_model: {projection}\n"
        f"  intrinsics: [{spell_numbers([*coefficients[:count], fx, fy, camera.cx, camera.cy])}]\n"
        f"  distortion_model: {distortion}\n"
        f"  distortion_coeffs: [{spell_numbers(coefficients[count:])}]\n"
        f"  resolution: {list(camera.image_size)}\n"
        f"  rostopic: {json.dumps(topic, ensure_ascii=False)}\n"
    )


def recognises(document: Document) -> bool:
    return isinstance(document.root.value, dict) and bool(read(document))


def read(document: Document) -> StoredCameras:
    root = document.root
    if _is_one_camera(root):
        return {"": partial(_camera, root)}
    return {
        name: partial(_camera, group)
        for name, group in root.groups().items()
        if "camera_model" in group or "intrinsics" in group
    }


def _is_one_camera(root: Entry) -> bool:
    """Other files have a whole matrix under `intrinsics`."""
    intrinsics = root.value.get("intrinsics")
    is_short_list = isinstance(intrinsics, list) and len(intrinsics) - 4 in _LEADING.values()
    return is_short_list and ("camera_model" in root or "distortion_model" in root)


def _camera(group: Entry) -> StoredCamera:
    projection = model_name(group["camera_model"], _LEADING)
    numbers = group["intrinsics"].numbers(_LEADING[projection] + 4).tolist()
    distortion = model_name(group["distortion_model"], [*_COUNTS, *_ALIASES])
    distortion = _ALIASES.get(distortion, distortion)
    terms = _terms(group, distortion)
    refuse_unread_terms(group, (), numbers + terms)
    match projection, distortion, numbers[:-4]:
        case "pinhole", "fov", _:
            lens = fov_lens(*terms)
        case "pinhole", _, _:
            lens = opencv_lens(terms, fisheye=distortion == "equidistant")
        case "omni", "radtan" | "none", [xi] if not any(terms[4:]):
            lens = mei_lens(xi, terms[:4])
        case "ds", "none", [xi, alpha]:
            lens = double_sphere_lens(xi, alpha)
        case "eucm", "none", [alpha, beta]:
            lens = StoredLens("eucm", (alpha, beta))
        case _:
            raise group["distortion_model"].fault(
                f"is {distortion} with {len(terms)} terms, which Kalibr does not combine with {projection}"
            )
    return StoredCamera(group.optional("resolution", Entry.size), numbers[-4:], lens)


def _terms(group: Entry, distortion: str) -> list[float]:
    key = _EUROC_KEY if _EUROC_KEY in group else "distortion_coeffs"
    if distortion == "none" and not (key in group and group[key].value):
        return []
    terms: list[float] = group[key].numbers(-1).tolist()
    if key == _EUROC_KEY and distortion == "radtan" and len(terms) in _LONGER_COUNTS:
        return terms
    # Some programs pad the list with zeros.
    count = _COUNTS[distortion]
    if len(terms) < count or any(terms[count:]):
        raise group[key].fault(f"has {len(terms)} numbers where {distortion} has {count}")
    return terms[:count]


TOOL = Tool(
    "Kalibr",
    Reader(
        files="Kalibr's camchain YAML, EuRoC's sensor.yaml",
        recognises=recognises,
        read=read,
        usual_names=("sensor.yaml",),
    ),
    (
        CameraWriter(
            name="kalibr",
            default_file="camchain.yaml",
            usage=_USAGE,
            write=write,
            models=MODELS,
            unusual_models=_UNUSUAL,
            name_sets="topic",
        ),
    ),
    RigWriter(
        name="kalibr",
        default_file="camchain.yaml",
        usage=_USAGE,
        write=write_rig,
        models=MODELS,
        unusual_models=_UNUSUAL,
        in_metres=True,
    ),
)
