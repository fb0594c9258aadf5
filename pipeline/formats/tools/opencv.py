"""OpenCV's FileStorage, of a camera, a stereo pair or maps."""

from __future__ import annotations

import gzip
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import matrices
from ..filestorage_writing import write_base64
from ..lenses import published
from ..tool import CameraFile, CameraWriter, MapWriter, Reader, RigFile, RigWriter, Tool

if TYPE_CHECKING:
    from ....distortion import Camera, Rig
    from ....distortion.arrays import Array
    from ....distortion.maps.rectification import Rectification
    from ....distortion.maps.remapping import Maps

MODELS = {name: name for name in ("opencv5", "opencv8", "opencv12", "opencv14", "fisheye")}
"""Those that K and D hold alone."""
FILE_MODELS = MODELS | {"mei": "omnidir"}

UNDISTORT = "result = cv2.undistort(image, K, D)"
UNDISTORT_FISHEYE = "result = cv2.fisheye.undistortImage(image, K, D, Knew=K)"
UNDISTORT_OMNIDIR = (
    "# This needs opencv-contrib-python. cv2.undistort would misread K and D.\n"
    "flat = K.copy()\n"
    "flat[:2, :2] /= 1 + xi.item()\n"
    "result = cv2.omnidir.undistortImage(image, K, D, xi, cv2.omnidir.RECTIFY_PERSPECTIVE, Knew=flat)"
)
_READ_CAMERA = (
    "file = cv2.FileStorage({0}, cv2.FILE_STORAGE_READ)\n"
    'K, D = file.getNode("camera_matrix").mat(), file.getNode("distortion_coefficients").mat()\n'
)
_READ_PAIR = (
    "file = cv2.FileStorage({0}, cv2.FILE_STORAGE_READ)\n"
    'M1, D1, M2, D2, R, T = (file.getNode(key).mat() for key in "M1 D1 M2 D2 R T".split())'
)
FOR_FISHEYE = "\n# D1 and D2 are for the functions of cv2.fisheye."
_APPLY_MAPS = (
    "maps = cv2.FileStorage({0}, cv2.FILE_STORAGE_READ)\n"
    'result = cv2.remap(image, maps.getNode("map_x").mat(), maps.getNode("map_y").mat(), cv2.INTER_LINEAR)'
)


def is_fisheye(camera: Camera) -> bool:
    """Whether a camera in one of `MODELS` is for the functions of cv2.fisheye."""
    return camera.model == "fisheye"


def camera_entries(camera: Camera) -> dict[str, Any]:
    """The arguments of OpenCV's functions, for a camera in one of `FILE_MODELS`."""
    import numpy as np

    fx, fy, skew, coefficients = published(camera)
    entries: dict[str, Any] = {"fisheye_model": int(is_fisheye(camera))}
    if camera.model == "mei":
        entries, coefficients = {"xi": np.array([coefficients[:1]])}, coefficients[1:]
    matrix = np.array([[fx, skew, camera.cx], [0, fy, camera.cy], [0, 0, 1]])
    return entries | {"camera_matrix": matrix, "distortion_coefficients": np.array([coefficients])}


def pair_entries(rig: Rig, rectification: Rectification | None) -> dict[str, Any]:
    """What `cv2.stereoCalibrate` and `cv2.stereoRectify` return, under the keys of OpenCV's stereo sample."""
    import numpy as np

    first, second = rig.cameras.values()
    entries: dict[str, Any] = {"fisheye_model": int(is_fisheye(first))}
    for label, (name, camera) in enumerate(rig.cameras.items(), 1):
        # Cameras of one size share its keys.
        of_size = "" if first.image_size == second.image_size else label
        entries |= {
            f"name{label}": name,
            f"image_width{of_size}": camera.image_size[0],
            f"image_height{of_size}": camera.image_size[1],
            f"M{label}": camera.matrix,
            f"D{label}": np.array([camera.coefficients]),
        }
    _, second_from_first = rig.camera_from_reference.values()
    rotation, translation = second_from_first[:3, :3], second_from_first[:3, 3:]
    essential = np.cross(translation, rotation, axis=0)
    fundamental = np.linalg.inv(second.matrix).T @ essential @ np.linalg.inv(first.matrix)
    entries |= {"R": rotation, "T": translation, "E": essential, "F": fundamental / (fundamental[2, 2] or 1)}
    return entries | _rectification_entries(rectification, rig.unit)


def _rectification_entries(pair: Rectification | None, unit: str | None) -> dict[str, Any]:
    entries: dict[str, Any] = {"unit": unit} if unit else {}
    if pair is None:
        return entries
    return entries | {
        "rectified_width": pair.size[0],
        "rectified_height": pair.size[1],
        **pair.opencv_matrices(),
    }


def write_camera(camera: Camera, file: CameraFile) -> str | bytes:
    entries = {
        "image_width": camera.image_size[0],
        "image_height": camera.image_size[1],
        **camera_entries(camera),
    }
    # The sample of cv2.omnidir saves xi as a number.
    return _stored({key: value.item() if key == "xi" else value for key, value in entries.items()}, file.path)


def write_pair(rig: Rig, file: RigFile) -> list[str | bytes]:
    return [_stored(pair_entries(rig, file.rectification), file.path)]


def write_rectification(pair: Rectification, unit: str | None, path: Path) -> str | bytes:
    """What one needs beside images that are rectified already."""
    names = {f"name{label}": name for label, name in enumerate(pair.cameras, 1)}
    return _stored(names | _rectification_entries(pair, unit), path)


def _stored(entries: Mapping[str, Any], path: Path) -> str | bytes:
    import cv2

    storage = cv2.FileStorage(_syntax(path), cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
    for key, value in entries.items():
        # OpenCV crashes on half of a surrogate pair.
        storage.write(key, value.encode(errors="replace").decode() if isinstance(value, str) else value)
    text = storage.releaseAndGetString()
    return gzip.compress(text.encode(), mtime=0) if _is_compressed(path) else text


def write_maps(
    maps: Maps,
    source_size: tuple[int, int],
    paths: list[Path],
    further: Mapping[str, Array],
    syntax: str | None = None,
) -> None:
    """The numbers are in base64, which is exact and a third the size of digits."""
    entries: dict[str, Any] = {
        "camera_matrix": maps.camera_matrix,
        "map_x": maps.map_x,
        "map_y": maps.map_y,
        "valid": maps.valid.view("uint8"),
        "source_width": source_size[0],
        "source_height": source_size[1],
        **further,
    }
    with gzip.open(paths[0], "wb", 1) if _is_compressed(paths[0]) else paths[0].open("wb") as file:
        write_base64(file.write, entries, syntax or _syntax(paths[0]))


def _is_compressed(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def _syntax(path: Path) -> str:
    """The suffix by which FileStorage chooses its syntax."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return suffix if suffix in (".xml", ".json") else ".yml"


TOOL = Tool(
    "OpenCV",
    Reader(
        files="OpenCV's YAML, XML or JSON",
        recognises=matrices.recognises,
        read=matrices.read,
        last_resort=True,
    ),
    (
        MapWriter(
            name="opencv-maps",
            default_file="maps.yml",
            usage=_APPLY_MAPS,
            write=write_maps,
            write_by_ending={
                f"{syntax}.gz": partial(write_maps, syntax=syntax) for syntax in (".xml", ".json")
            },
        ),
        CameraWriter(
            name="opencv",
            default_file="opencv.yml",
            usage=_READ_CAMERA + UNDISTORT,
            usage_by_model={
                "fisheye": _READ_CAMERA + UNDISTORT_FISHEYE,
                "mei": _READ_CAMERA + 'xi = numpy.array([[file.getNode("xi").real()]])\n' + UNDISTORT_OMNIDIR,
            },
            write=write_camera,
            models=FILE_MODELS,
            unusual_models=("mei",),
            models_with_skew=("mei",),
        ),
    ),
    RigWriter(
        name="opencv",
        default_file="stereo.yml",
        usage=_READ_PAIR,
        usage_by_model={"fisheye": _READ_PAIR + FOR_FISHEYE},
        write=write_pair,
        models=MODELS,
        holds_pair=True,
        has_one_kind=True,
        rectification="optional",
    ),
)
