"""The settings of ORB-SLAM 2 and 3, and of stella_vslam, which grew from them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from .. import matrices
from ..entry import Entry
from ..keys import refuse_unread_terms, terms
from ..poses import unit_comment
from ..stored import StoredCamera, StoredCameras, model_name, opencv_lens, spell_numbers
from ..tool import CameraFile, CameraWriter, Reader, RigFile, RigWriter, Tool

if TYPE_CHECKING:
    from ....distortion import Camera, Rig
    from ....distortion.arrays import Array
    from ....distortion.maps.rectification import Rectification
    from ..document import Document

MODELS = {"opencv5": "PinHole", "fisheye": "KannalaBrandt8"}

_PINHOLE_TERMS, _FISHEYE_TERMS = "k1 k2 p1 p2 k3", "k1 k2 k3 k4"
_TERMS = {
    "PinHole": _PINHOLE_TERMS,
    "KannalaBrandt8": _FISHEYE_TERMS,
    "Rectified": "",
    "perspective": _PINHOLE_TERMS,
    "fisheye": _FISHEYE_TERMS,
}
# By the prefix of their keys.
_CAMERAS = {"Camera": "1", "Camera1": "1", "Camera2": "2"}
# ORB-SLAM 3 stops if one of these is missing, or is a whole number where it expects a point, or the reverse.
_OTHER_SETTINGS = """\
# What follows is no part of the calibration. Suit it to your video.
Camera.fps: 30
Camera.RGB: 0

ORBextractor.nFeatures: 1000
ORBextractor.scaleFactor: 1.2
ORBextractor.nLevels: 8
ORBextractor.iniThFAST: 20
ORBextractor.minThFAST: 7

Viewer.KeyFrameSize: 0.05
Viewer.KeyFrameLineWidth: 1.0
Viewer.GraphLineWidth: 1.0
Viewer.PointSize: 2.0
Viewer.CameraSize: 0.1
Viewer.CameraLineWidth: 3.0
Viewer.ViewpointX: 0.0
Viewer.ViewpointY: -0.7
Viewer.ViewpointZ: -2.0
Viewer.ViewpointF: 500.0
"""
_STEREO_SETTINGS = "\n# In baselines: points that are nearer count as close.\nStereo.ThDepth: 40.0\n"
_USAGE = "Give {0} to ORB-SLAM 3 as its settings, after you set Camera.fps and Camera.RGB in it."


def write(camera: Camera, file: CameraFile) -> str:
    return _settings([camera], [])


def write_pair(rig: Rig, file: RigFile) -> list[str]:
    """The pose is the inverse of OpenCV's, and ORB-SLAM takes its numbers for floats without looking."""
    import numpy as np

    cameras = list(rig.cameras.values())
    _, second_from_first = rig.camera_from_reference.values()
    lines = [
        "",
        unit_comment(rig).rstrip(),
        "Stereo.T_c1_c2: !!opencv-matrix",
        "  rows: 4",
        "  cols: 4",
        "  dt: f",
        f"  data: [{spell_numbers(np.linalg.inv(second_from_first).ravel())}]",
    ]
    if cameras[0].model == "fisheye":
        lines += ["", "# The columns in which matches are sought."]
        last = cameras[0].image_size[0] - 1
        for prefix in ("Camera1", "Camera2"):
            lines += [f"{prefix}.overlappingBegin: 0", f"{prefix}.overlappingEnd: {last}"]
    return [_settings(cameras, lines) + _STEREO_SETTINGS]


def pair_warnings(rig: Rig, pair: Rectification | None) -> Iterator[str]:
    import numpy as np

    (first, camera), (second, _) = rig.cameras.items()
    second_from_first = rig.camera_from_reference[second]
    if camera.model == "fisheye":
        yield (
            "Releases of ORB-SLAM 3 read Camera1.k1 to k4 for the second fisheye too. Check readCamera2 in "
            "your src/Settings.cc, and correct it there."
        )
    elif not _is_to_the_right(np.linalg.inv(second_from_first)[:3, 3]):
        remedy = f" Give --pair {second},{first}." if _is_to_the_right(second_from_first[:3, 3]) else ""
        yield f"ORB-SLAM needs its second camera to the right of the first, and {second} is not.{remedy}"


def _is_to_the_right(position: Array) -> bool:
    return bool(position[0] > abs(position[1:]).max())


def _settings(cameras: list[Camera], of_pair: list[str]) -> str:
    first = cameras[0]
    lines = ["%YAML:1.0", 'File.version: "1.0"', "", f'Camera.type: "{MODELS[first.model]}"']
    for label, camera in enumerate(cameras, 1):
        names = ("fx", "fy", "cx", "cy", *camera.coefficient_names)
        numbers = (camera.fx, camera.fy, camera.cx, camera.cy, *camera.coefficients)
        for name, number in zip(names, numbers, strict=True):
            lines.append(f"Camera{label}.{name}: {spell_numbers([number])}")
    lines += [f"Camera.width: {first.image_size[0]}", f"Camera.height: {first.image_size[1]}", *of_pair]
    return "\n".join(lines) + "\n\n" + _OTHER_SETTINGS


def recognises(document: Document) -> bool:
    root = document.root
    return any(f"{prefix}.fx" in root for prefix in _CAMERAS) or ("Camera" in root and "fx" in root["Camera"])


def read(document: Document) -> StoredCameras:
    root = document.root
    shared = _section(root, "Camera")
    sections = {prefix: _section(root, prefix) for prefix in _CAMERAS}
    # Of Camera and Camera1, the file's version says which is used.
    if "fx" in sections["Camera"] and "fx" in sections["Camera1"]:
        del sections["Camera" if "File.version" in root else "Camera1"]
    cameras: StoredCameras = {
        _CAMERAS[prefix]: partial(_camera, section, shared)
        for prefix, section in sections.items()
        if "fx" in section
    }
    # For a stereo pair, version 2 has the rectified camera under Camera, and the real ones here.
    raw = {side.lower(): _section(root, side) for side in ("LEFT", "RIGHT") if f"{side}.K" in root}
    if raw and "1" in cameras:
        cameras["rectified"] = cameras.pop("1")
    return cameras | {side: partial(_raw_camera, section) for side, section in raw.items()}


def _section(root: Entry, prefix: str) -> Entry:
    """The entries whose keys start with this word and a dot, or that are nested under it."""
    if prefix in root.groups():
        return root[prefix]
    keys = [key for key in root.names() if key.startswith(f"{prefix}.")]
    return Entry({key.removeprefix(f"{prefix}."): root.value[key] for key in keys}, root.file, prefix)


def _camera(section: Entry, shared: Entry) -> StoredCamera:
    stated = [model_name(shared[key], _TERMS) for key in ("type", "model") if key in shared]
    if len({_TERMS[model] for model in stated}) > 1:
        raise shared["type"].fault("and Camera.model name different lens models", "Delete the wrong one.")
    names = _TERMS[stated[0] if stated else "PinHole"]
    refuse_unread_terms(section, names.split())
    if "fx" not in shared:
        refuse_unread_terms(shared, ())
    intrinsics = [section[key].number() for key in ("fx", "fy", "cx", "cy")]
    is_fisheye = names == _FISHEYE_TERMS
    # A pinhole may have no terms at all, and its k3 is optional.
    keys = names.split() if is_fisheye or any(key in section for key in names.split()) else []
    coefficients = [section[key].number() for key in keys[:4]] + terms(section, " ".join(keys[4:]))
    lens = opencv_lens(coefficients, fisheye=is_fisheye)
    return StoredCamera(_image_size(shared), intrinsics, lens)


def _raw_camera(section: Entry) -> StoredCamera:
    """ORB-SLAM hands these to cv2.initUndistortRectifyMap, so they are a pinhole's."""
    return matrices.cameras_of(Entry(section.value | {"fisheye_model": 0}, section.file, section.place))[""]()


def _image_size(shared: Entry) -> tuple[int, int] | None:
    for width, height in (("width", "height"), ("cols", "rows")):
        if width in shared or height in shared:
            return shared[width].whole(1), shared[height].whole(1)
    return None


TOOL = Tool(
    "ORB-SLAM",
    Reader(files="ORB-SLAM's settings", recognises=recognises, read=read),
    (
        CameraWriter(
            name="orbslam",
            default_file="orbslam.yaml",
            usage=_USAGE,
            write=write,
            models=MODELS,
        ),
    ),
    RigWriter(
        name="orbslam",
        default_file="orbslam.yaml",
        usage=_USAGE,
        write=write_pair,
        models=MODELS,
        holds_pair=True,
        has_one_kind=True,
        has_one_size=True,
        in_metres=True,
        warnings=pair_warnings,
    ),
)
