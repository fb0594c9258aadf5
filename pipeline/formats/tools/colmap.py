"""COLMAP's cameras.txt and cameras.bin, in which the centre of the first pixel is (0.5, 0.5)."""

from __future__ import annotations

import json
import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from ...errors import FileError
from ..entry import Entry
from ..lenses import fov_lens, published
from ..poses import quaternion, unit_comment
from ..stored import StoredCamera, StoredCameras, StoredLens, model_name, opencv_lens, spell_numbers
from ..tool import CameraFile, CameraWriter, Reader, RigFile, RigWriter, Tool

if TYPE_CHECKING:
    from ....distortion import Camera, Rig
    from ..document import Document

_USUAL = {"radial:4+decentring": "OPENCV", "opencv8": "FULL_OPENCV", "fisheye": "OPENCV_FISHEYE"}
_RARE = {"fov": "FOV", "thin-prism-fisheye": "THIN_PRISM_FISHEYE"}
_RECENT = {"du-radial:6": "DIVISION", "eucm": "EUCM", "fisheye624": "RAD_TAN_THIN_PRISM_FISHEYE"}
MODELS = _USUAL | _RARE | _RECENT
MAX_CAMERAS = 100_000

_USAGE = "Use {0} as the cameras.txt of a text model."
_RIG_USAGE = (
    "With each camera's photos in a folder of its name, run after feature_extractor:\n"
    "colmap rig_configurator --database_path database.db --rig_config_path {shell[2]}"
)
_RIGS_HEADER = (
    "# RIG_ID NUM_SENSORS CAMERA REFERENCE_ID, then for each other: CAMERA ID 1 QW QX QY QZ TX TY TZ\n"
)
_CAMERA_LINE = re.compile(r"(?m)^[^\S\n]*+(?P<number>[^#\s]+)(?P<camera>[^#\n]*)")
# How many focal lengths and coefficients each has, in the order of their numbers in cameras.bin.
_LAYOUTS = {
    "SIMPLE_PINHOLE": (1, 0),
    "PINHOLE": (2, 0),
    "SIMPLE_RADIAL": (1, 1),
    "RADIAL": (1, 2),
    "OPENCV": (2, 4),
    "OPENCV_FISHEYE": (2, 4),
    "FULL_OPENCV": (2, 8),
    "FOV": (2, 1),
    "SIMPLE_RADIAL_FISHEYE": (1, 1),
    "RADIAL_FISHEYE": (1, 2),
    "THIN_PRISM_FISHEYE": (2, 8),
    "RAD_TAN_THIN_PRISM_FISHEYE": (2, 12),
    "SIMPLE_DIVISION": (1, 1),
    "DIVISION": (2, 1),
    "SIMPLE_FISHEYE": (1, 0),
    "FISHEYE": (2, 0),
    "EUCM": (2, 2),
}
# With the number of parameters. A panorama is no lens, but the cameras after it can be read.
_BINARY_MODELS = [*((name, 2 + sum(counts)) for name, counts in _LAYOUTS.items()), ("EQUIRECTANGULAR", 2)]
_COUNT, _NUMBER_MODEL_SIZE = struct.Struct("<Q"), struct.Struct("<IiQQ")
# The first camera's width stands here. In images.bin and points3D.bin a float does, which reads as huge.
_FIRST_WIDTH, _WIDEST = slice(16, 24), 2**31


def write(camera: Camera, file: CameraFile) -> str:
    name = file.camera_name or "1"
    if not re.fullmatch(r"[0-9]{1,9}", name):
        raise FileError(f"COLMAP numbers its cameras, so {name!r} cannot name one. Give a number.")
    return _cameras_txt({name: camera})


def write_rig(rig: Rig, file: RigFile) -> list[str]:
    """A text model's cameras.txt and rigs.txt, and the same for `colmap rig_configurator`."""
    numbered = {str(number): camera for number, camera in enumerate(rig.cameras.values(), 1)}
    return [_cameras_txt(numbered), _rigs_txt(rig), _rig_config(rig)]


def _rigs_txt(rig: Rig) -> str:
    _, *others = rig.camera_from_reference.values()
    sensors = ["CAMERA 1"]
    for number, pose in enumerate(others, 2):
        sensors.append(f"CAMERA {number} 1 {spell_numbers([*quaternion(pose), *pose[:3, 3]], ' ')}")
    return f"{_RIGS_HEADER}{unit_comment(rig)}1 {len(sensors)} {' '.join(sensors)}\n"


def _rig_config(rig: Rig) -> str:
    cameras = []
    for index, (name, camera) in enumerate(rig.cameras.items()):
        pose = rig.camera_from_reference[name]
        place = {"cam_from_rig_rotation": quaternion(pose), "cam_from_rig_translation": pose[:3, 3].tolist()}
        lens = {"camera_model_name": MODELS[camera.model], "camera_params": _parameters(camera)}
        cameras.append({"image_prefix": f"{name}/", **(place if index else {"ref_sensor": True}), **lens})
    return json.dumps([{"cameras": cameras}], indent=2) + "\n"


def _cameras_txt(cameras: Mapping[str, Camera]) -> str:
    text = "# CAMERA_ID MODEL WIDTH HEIGHT PARAMS[]\n"
    for number, camera in cameras.items():
        width, height = camera.image_size
        text += (
            f"{number} {MODELS[camera.model]} {width} {height} {spell_numbers(_parameters(camera), ' ')}\n"
        )
    return text


def _parameters(camera: Camera) -> list[float]:
    fx, fy, _, coefficients = published(camera)
    if camera.model == "fisheye624":
        coefficients = _with_decentring_swapped(coefficients)
    return [fx, fy, camera.cx + 0.5, camera.cy + 0.5, *coefficients]


def recognises(document: Document) -> bool:
    """A line starts with a camera's number and its model's name, or the bytes with a count of cameras."""
    if document.text:
        return bool(re.match(r"\d+\s+[A-Za-z]", document.first_line))
    count = int.from_bytes(document.signature[: _COUNT.size], "little")
    return len(document.signature) >= _FIRST_WIDTH.stop and 0 < count < 2**32


def read(document: Document) -> StoredCameras:
    file = document.file
    cameras: StoredCameras = {}
    listed = _text_cameras(document.text) if document.text else _binary_cameras(document)
    for number, words in islice(listed, MAX_CAMERAS + 1):
        place = f"camera {number[:40]}"
        if number in cameras:
            raise FileError(f"{file}: lists {place} twice. Delete or renumber one of the lines.")
        cameras[number] = partial(_camera, Entry(words, file, place))
    if len(cameras) > MAX_CAMERAS:
        raise FileError(f"{file}: is past the limit of {MAX_CAMERAS:,} cameras. Keep the one you need.")
    return cameras


def _text_cameras(text: str) -> Iterator[tuple[str, str]]:
    return ((line["number"], line["camera"]) for line in _CAMERA_LINE.finditer(text))


def _binary_cameras(document: Document) -> Iterator[tuple[str, str]]:
    """Each camera's number, and the rest of the line that cameras.txt would have."""
    file = document.file
    if not 0 < int.from_bytes(document.signature[_FIRST_WIDTH], "little") < _WIDEST:
        raise FileError(f"{file}: holds no camera. Of a COLMAP model, give the cameras.bin.")
    content, offset = document.content(), _COUNT.size
    try:
        for _ in range(_COUNT.unpack_from(content)[0]):
            number, model, width, height = _NUMBER_MODEL_SIZE.unpack_from(content, offset)
            if not 0 <= model < len(_BINARY_MODELS):
                raise FileError(
                    f"{file}: camera {number} has COLMAP's model number {model}, which lenswright does not "
                    "know. Write the model as text with `colmap model_converter`, and give its cameras.txt."
                )
            name, count = _BINARY_MODELS[model]
            layout = struct.Struct(f"<{count}d")
            parameters = layout.unpack_from(content, offset + _NUMBER_MODEL_SIZE.size)
            offset += _NUMBER_MODEL_SIZE.size + layout.size
            yield str(number), f"{name} {width} {height} {spell_numbers(parameters, ' ')}"
    except struct.error:
        raise FileError(f"{file}: this cameras.bin of COLMAP is cut short. Write the file again.") from None


def _camera(line: Entry) -> StoredCamera:
    name, *values = line.text().split(maxsplit=100) or [""]
    model = model_name(Entry(name, line.file, line.place), _LAYOUTS)
    focals, count = _LAYOUTS[model]
    if len(values) != 4 + focals + count:
        raise line.fault(f"has {len(values)} numbers where {model} has {4 + focals + count}, with its size")
    numbers = Entry(values[2:], line.file, line.place).numbers(-1).tolist()
    cx, cy, *coefficients = numbers[focals:]
    size = Entry(values[:2], line.file, f"the size of {line.place}").size()
    fx, fy = numbers[0], numbers[focals - 1]
    return StoredCamera(size, [fx, fy, cx - 0.5, cy - 0.5], _lens(model, coefficients))


def _lens(model: str, coefficients: list[float]) -> StoredLens:
    ours = {theirs: ours for ours, theirs in (_RARE | _RECENT).items()}.get(model.removeprefix("SIMPLE_"))
    if ours is None:
        return opencv_lens(coefficients, fisheye="FISHEYE" in model)
    if ours == "fov":
        return fov_lens(*coefficients)
    if ours == "fisheye624":
        return StoredLens(ours, _with_decentring_swapped(coefficients))
    return StoredLens(ours, tuple(coefficients))


def _with_decentring_swapped(coefficients: Sequence[float]) -> tuple[float, ...]:
    """In this one model, COLMAP's first tangential term is OpenCV's p2."""
    first, second = coefficients[6:8]
    return *coefficients[:6], second, first, *coefficients[8:]


TOOL = Tool(
    "COLMAP",
    Reader(
        files="COLMAP's cameras.txt or cameras.bin",
        recognises=recognises,
        read=read,
        usual_names=("cameras.txt", "cameras.bin"),
    ),
    (
        CameraWriter(
            name="colmap",
            default_file="cameras.txt",
            usage=_USAGE,
            usage_by_model=dict.fromkeys(
                _RECENT, f"{_USAGE}\nOlder releases of COLMAP lack this model; --model chooses another."
            ),
            write=write,
            models=MODELS,
            unusual_models=(*_RARE, *_RECENT),
            name_sets="number",
        ),
    ),
    RigWriter(
        name="colmap",
        default_file="cameras.txt",
        further_files=("rigs.txt", "rig_config.json"),
        usage=_RIG_USAGE,
        write=write_rig,
        models=MODELS,
        unusual_models=(*_RARE, *_RECENT),
    ),
)
