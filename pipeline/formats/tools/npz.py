"""NumPy's archive, of a camera or of maps."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from tokenize import TokenError
from typing import TYPE_CHECKING, Any

from ...errors import FileError
from .. import matrices
from ..entry import Entry
from ..shell import quoted
from ..stored import PINHOLE_MODELS, StoredCameras
from ..tool import CameraFile, CameraWriter, MapWriter, Reader, RigFile, RigWriter, Tool
from . import opencv

if TYPE_CHECKING:
    from ....distortion import Camera, Rig
    from ....distortion.arrays import Array
    from ....distortion.maps.remapping import Maps
    from ..document import Document

_USAGE = 'maps = numpy.load({0})\nresult = cv2.remap(image, maps["map_x"], maps["map_y"], cv2.INTER_LINEAR)'
_READ_CAMERA = 'file = numpy.load({0})\nK, D = file["camera_matrix"], file["dist_coeffs"]\n'
_READ_PAIR = 'M1, D1, M2, D2, R, T = map(numpy.load({0}).get, "M1 D1 M2 D2 R T".split())'
# An array of a camera is far smaller than this. Larger ones, such as corners and maps, are never unpacked.
_MAX_ARRAY_BYTES = 4096
_MAX_ARRAYS = 10_000
_ADD_FLAG = (
    "Say which, with fisheye_model=0 or 1, and give the file that this writes:\n"
    '  python -c "import sys, numpy; '
    "numpy.savez(sys.argv[1] + '.npz', fisheye_model=1, **numpy.load(sys.argv[1]))\" "
)
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    NotImplementedError,
    ValueError,
)


def write_maps(
    maps: Maps, source_size: tuple[int, int], paths: list[Path], further: Mapping[str, Array]
) -> None:
    import numpy as np

    entries: dict[str, Any] = {**maps._asdict(), "valid": maps.valid, "source_size": source_size, **further}
    with paths[0].open("wb") as file:
        np.savez(file, **entries)


def write_camera(camera: Camera, file: CameraFile) -> bytes:
    entries = opencv.camera_entries(camera)
    entries["dist_coeffs"] = entries.pop("distortion_coefficients")
    return _archive({"image_size": camera.image_size, **entries})


def write_pair(rig: Rig, file: RigFile) -> list[bytes]:
    return [_archive(opencv.pair_entries(rig, file.rectification))]


def _archive(entries: dict[str, Any]) -> bytes:
    import numpy as np

    archive = io.BytesIO()
    np.savez(archive, **entries)
    return archive.getvalue()


def recognises(document: Document) -> bool:
    return document.signature.startswith(b"PK\x03\x04")


def read(document: Document) -> StoredCameras:
    file = document.file
    try:
        arrays = _small_arrays(file)
    except _ZIP_ERRORS:
        raise FileError(f"{file}: this .npz or .zip is cut short or damaged. Write the file again.") from None
    if not arrays:
        raise FileError(f"{file}: is an archive without NumPy arrays. Unpack it, and give the camera's file.")
    root = Entry(_named_by_shape(arrays), file)
    cameras = matrices.cameras_of(root, _ADD_FLAG + quoted(str(file)))
    if not cameras:
        listed = ", ".join(name[:40] for name in list(arrays)[:20])
        raise FileError(
            f"{file}: this .npz has no camera matrix under a usual name, only {listed}. Save plain arrays, "
            'as in numpy.savez("camera.npz", camera_matrix=K, dist_coeffs=D). Pickled ones are never loaded.'
        )
    return cameras


def _small_arrays(file: Path) -> dict[str, Any]:
    """By name, as numbers, texts and lists. A large or pickled array is only a remark."""
    with zipfile.ZipFile(file) as archive:
        members = [member for member in archive.infolist()[:_MAX_ARRAYS] if member.filename.endswith(".npy")]
        return {member.filename.removesuffix(".npy"): _array(archive, member) for member in members}


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Any:
    import numpy as np

    if member.file_size > _MAX_ARRAY_BYTES:
        return "a large array"
    with archive.open(member) as stream:
        content = io.BytesIO(stream.read(_MAX_ARRAY_BYTES))
    try:
        array = np.load(content, allow_pickle=False)
    except (ValueError, EOFError, MemoryError, OverflowError, TokenError):
        return "a pickled or damaged array"
    if array.size > _MAX_ARRAY_BYTES:
        return "a large array"
    return (array.astype(str) if array.dtype.kind == "S" else array).squeeze().tolist()


def _named_by_shape(arrays: dict[str, Any]) -> dict[str, Any]:
    """numpy.savez(file, K, D) names them arr_0 and arr_1, and calibrateCamera returns them in that order."""
    unnamed = [value for name, value in arrays.items() if name.startswith("arr_")]
    pairs = [pair for pair in pairwise(unnamed) if _is_camera_matrix(pair[0]) and _is_coefficients(pair[1])]
    named = dict(arrays)
    for number, (matrix, coefficients) in enumerate(pairs, 1):
        label = str(number) if len(pairs) > 1 else ""
        named |= {f"K{label}": matrix, f"D{label}": coefficients}
    return named


def _is_camera_matrix(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 3 and value[2] == [0, 0, 1]


def _is_coefficients(value: Any) -> bool:
    return isinstance(value, list) and len(value) in PINHOLE_MODELS and not isinstance(value[0], list)


TOOL = Tool(
    "NumPy",
    Reader(files="NumPy's .npz", recognises=recognises, read=read),
    (
        MapWriter(name="maps", default_file="maps.npz", usage=_USAGE, write=write_maps),
        CameraWriter(
            name="npz",
            default_file="camera.npz",
            usage=_READ_CAMERA + opencv.UNDISTORT,
            usage_by_model={
                "fisheye": _READ_CAMERA + opencv.UNDISTORT_FISHEYE,
                "mei": _READ_CAMERA + 'xi = file["xi"]\n' + opencv.UNDISTORT_OMNIDIR,
            },
            write=write_camera,
            models=opencv.FILE_MODELS,
            unusual_models=("mei",),
            models_with_skew=("mei",),
        ),
    ),
    RigWriter(
        name="npz",
        default_file="stereo.npz",
        usage=_READ_PAIR,
        usage_by_model={"fisheye": _READ_PAIR + opencv.FOR_FISHEYE},
        write=write_pair,
        models=opencv.MODELS,
        holds_pair=True,
        has_one_kind=True,
        rectification="optional",
    ),
)
