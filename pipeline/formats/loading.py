"""Tell what kind of calibration a file holds, by its content, and read it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...detection import DetectionError, Finding
from ...distortion import Camera, ModelError
from ...distortion.models.registry import is_replaced
from ..arguments import checked_size
from ..errors import FileError
from ..files import Pathish, checked_path
from ..result import Calibration
from ..rig.result import RigCalibration
from .document import Document, open_document
from .native_reading import is_calibration, read_calibration
from .registry import alternatives, readers
from .rig_file import RIG_FILE
from .rig_reading import camera_entries, is_rig, read_rig
from .stored import StoredCamera, StoredCameras, no_image_size
from .syntax import Malformed
from .unread import refuse_known_format

_MOST_NAMES_LISTED = 10


def load(
    path: Pathish, *, image_size: tuple[int, int] | None = None, camera: str | None = None
) -> Calibration:
    """Read a calibration.json, or one camera of a rig.json or of another tool's file, known by its content.

    Args:
        path: The file, or a folder that holds it under its usual name. `lenswright export --help`
            lists the tools whose files are read.
        image_size: (width, height) in pixels, for a file that states none.
        camera: The name of one of the file's several cameras, such as "cam1".

    Returns:
        The calibration. That of another tool's file has the camera alone, and the finding
        `assumed_model` if the file left its model open.

    Raises:
        FileError: The file is missing, damaged or of an unknown kind, it has a model that lenswright
            lacks, or an argument does not suit it.

    Example:
        >>> import lenswright as lw
        >>> calibration = lw.load("images/true-camera.json")
        >>> calibration.model, calibration.image_size
        ('geometric:4', (1024, 768))
    """
    found = load_camera_or_rig(checked_path(path, "load"), checked_size(image_size, "image_size"), camera)
    if isinstance(found, RigCalibration):
        names = _listed(list(found.cameras))
        raise FileError(f"{calibration_file(path)}: holds a rig. Choose with --camera from: {names}")
    return found


def load_rig(path: Pathish) -> RigCalibration:
    """Read a rig.json.

    Args:
        path: The file, or a folder that holds it under that name.

    Returns:
        The rig with its evidence, as `calibrate_rig` returned it.

    Raises:
        FileError: The file is missing, damaged or of another kind.

    Example:
        >>> import lenswright as lw
        >>> rig = lw.load_rig("images/stereo/true-rig.json")
        >>> list(rig.cameras), rig.unit, rig.camera_from_reference["right"].shape
        (['left', 'right'], 'mm', (4, 4))
    """
    file = rig_file(checked_path(path, "load_rig"))
    with _reading(file):
        document = open_document(file)
        if document.malformed:
            raise document.malformed
        if not is_rig(document.root):
            kind = "holds one camera, not a rig" if is_calibration(document.root) else f"is no {RIG_FILE}"
            raise FileError(f"{file}: {kind}. Give the {RIG_FILE} that `lenswright rig` writes.")
        return read_rig(document.root)


def load_camera_or_rig(
    path: Pathish, image_size: tuple[int, int] | None = None, camera: str | None = None
) -> Calibration | RigCalibration:
    """As `load`, but a rig.json gives the whole rig unless a `camera` is named."""
    file = calibration_file(path, camera)
    with _reading(file):
        document = open_document(file, image_size)
        if is_rig(document.root):
            if camera is None:
                return read_rig(document.root)
            entries = camera_entries(document.root)
            calibration = read_calibration(entries[_choose(file, list(entries), camera)]["calibration"])
        elif is_calibration(document.root):
            calibration = read_calibration(document.root)
        else:
            cameras = _other_tools_cameras(document)
            read_chosen = cameras[_choose(file, list(cameras), camera)]
            calibration = _from_stored(file, read_chosen(), image_size)
    if image_size is not None and image_size != calibration.image_size:
        raise FileError(
            "{}: states the image size {}x{}, not {}x{}. Leave out --image-size; --resize and --crop adapt a "
            "camera to other images.".format(file, *calibration.image_size, *image_size)
        )
    return calibration


def calibration_file(path: Pathish, camera: str | None = None) -> Path:
    """`path`, or the calibration in it if it is a folder. Whoever names a `camera` means a rig's."""

    def usual_names() -> Iterator[str]:
        yield from ["calibration.json", RIG_FILE] if camera is None else [RIG_FILE, "calibration.json"]
        # Other tools' modules load only if they are needed.
        yield from (name for reader in readers() for name in reader.usual_names)

    return _file_at(Path(path), usual_names())


def rig_file(path: Pathish) -> Path:
    """`path`, or the rig in it if it is a folder."""
    return _file_at(Path(path), [RIG_FILE])


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except Malformed as problem:
        raise FileError(f"{file}: {problem}. Correct it, or write the file again.") from None
    except ModelError as error:
        raise FileError(f"{file}: {error}") from None
    except DetectionError as error:
        raise FileError(str(error)) from None


def _file_at(path: Path, usual_names: Iterable[str]) -> Path:
    missing = []
    try:
        if not path.is_dir():
            return path
        for name in usual_names:
            if (path / name).is_file():
                return path / name
            missing.append(name)
    except OSError as error:
        raise FileError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    raise FileError(f"{path}: this folder holds no {alternatives(missing)}. Name a calibration file.")


def _other_tools_cameras(document: Document) -> StoredCameras:
    refuse_known_format(document)
    for reader in sorted(readers(), key=lambda reader: reader.last_resort):
        if reader.recognises(document) and (cameras := reader.read(document)):
            return cameras
    if document.malformed:
        raise document.malformed
    readable = alternatives(["a calibration.json", *(reader.files for reader in readers())])
    raise FileError(f"{document.file}: holds no camera that lenswright can read. Give {readable}.")


def _choose(file: Path, names: list[str], wanted: str | None) -> str:
    if wanted in names:
        return wanted
    # A file's only camera may have no name, and then answers to any.
    matches = [n for n in names if wanted is None or n.casefold() in ("", str(wanted).strip().casefold())]
    if len(matches) == 1:
        return matches[0]
    problem = "holds several cameras" if wanted is None else f"has no camera {wanted!r}"
    raise FileError(f"{file}: {problem}. Choose with --camera from: {_listed(names)}")


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMES_LISTED]) + (", ..." if len(names) > _MOST_NAMES_LISTED else "")


def _from_stored(file: Path, stored: StoredCamera, image_size: tuple[int, int] | None) -> Calibration:
    size = stored.image_size or image_size
    if size is None:
        raise no_image_size(file)
    model, coefficients, slope = stored.lens
    if is_replaced(model):
        raise FileError(
            f"{file}: needs the built-in {model}, but a registered model has that name. Rename it."
        )
    fx, fy, cx, cy = stored.intrinsics
    camera = Camera(model, size, fx * slope, fy * slope, cx, cy, coefficients, stored.skew * slope)
    findings = (Finding("assumed_model", f"{file}: {stored.assumption}"),) if stored.assumption else ()
    return Calibration(camera, findings=findings)
