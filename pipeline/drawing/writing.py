"""Write a result's figures. matplotlib is imported only to draw, which spares a run without plots."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ...distortion import Camera, Rig
from ..arguments import as_calibration
from ..comparison_result import Comparison
from ..files import Pathish, check_folder, checked_path, names_a_folder, together
from ..result import Calibration
from ..rig.result import RigCalibration
from .folder import CAMERA_FOLDER, REPORT, check_format, photo_paths, remove_stale, stamp_of, write_all
from .source import Source

if TYPE_CHECKING:
    from .calibration_figures import Groundwork

_OF_A_CALIBRATION = (
    "grid|scale|ellipses|points|field|coverage|poses|board-shape|residuals|views|uncertainty|ranking|"
    "corners|report"
)
_OF_A_RIG, _OF_A_RIGS_CAMERA = "rig-(poses|instants|board-shape)|report", r"\d+-[\w-]+"
_OF_A_COMPARISON = "compare-(objectives|ranking|scale|ellipses|points|difference|piecewise[56]|corners)"
_CALIBRATION_FILE, _RIG_FILE = Source("calibration.json"), Source("rig.json")

Result = TypeVar("Result")


def write_report(calibration: Calibration | Camera | Rig, path: Pathish, *, format: str = "png") -> Path:
    """Write a calibration's report, a page that needs no other file, and its figures.

    Args:
        calibration: A calibration or a rig. A bare camera gives fewer figures and no verdict. A rig's report
            links to a page for each camera, in the subfolder "cameras".
        path: A folder for report.html and the figures, from which those that lenswright drew for another
            calibration are removed. A name that ends in ".html" gets the report alone. A file in the way
            that lenswright did not write, or that was changed since, is moved aside as NAME.kept.SUFFIX.
        format: Of the figures: "png", "svg" or "pdf".

    Returns:
        The path of the report.

    Raises:
        FileError: The path or the format is not valid, or the files cannot be written.
        ModelError: `calibration` is no calibration, camera or rig.

    Example:
        >>> import lenswright as lw
        >>> report = lw.write_report(lw.load("images/true-camera.json"), "figures")
        >>> sorted(file.name for file in report.parent.iterdir())
        ['ellipses.png', 'grid.png', 'report.html', 'scale.png']
    """
    from .calibration_figures import page_alone
    from .rig_figures import rig_page_alone

    result = _as_result(calibration)
    target = Path(checked_path(path, "write_report"))
    check_format(format)
    if names_a_folder(path) or target.suffix.lower() != ".html":
        check_folder(target)
        if isinstance(result, RigCalibration):
            write_rig_figures(result, target, format, report=True)
        else:
            write_figures(result, target, format, report=True)
        return target / REPORT
    check_folder(target.parent)
    if isinstance(result, RigCalibration):
        page, photos = rig_page_alone(result, _rig_stamp(result), _RIG_FILE), _photos_of(result)
    else:
        page = page_alone(result, _calibration_stamp(result), _CALIBRATION_FILE)
        photos = photo_paths(result.observations)
    write_all(target.parent, {target.name: page}, photos)
    return target


def start_figures(calibration: Calibration, executor: Executor | None) -> Groundwork:
    """What `write_figures` can have begun while the camera is still being judged."""
    from .calibration_figures import Groundwork

    return Groundwork(calibration, executor)


def write_figures(
    calibration: Calibration,
    folder: Path,
    file_format: str = "png",
    *,
    report: bool,
    source: Source = _CALIBRATION_FILE,
    executor: Executor | None = None,
    groundwork: Groundwork | None = None,
) -> list[Path]:
    """Write the figures that the calibration has the data for, and remove those of an earlier one."""
    from .calibration_figures import calibration_files

    check_format(file_format)
    stamp = _calibration_stamp(calibration)
    files = calibration_files(
        calibration, file_format, stamp, source, report=report, executor=executor, groundwork=groundwork
    )
    return _replace(folder, files, photo_paths(calibration.observations), remove_stale_figures, calibration)


def write_rig_figures(
    rig: RigCalibration,
    folder: Path,
    file_format: str = "png",
    *,
    report: bool,
    source: Source = _RIG_FILE,
    executor: Executor | None = None,
) -> list[Path]:
    """Write a rig's figures, with `report` also its page and its cameras', and remove an earlier rig's."""
    from .rig_figures import rig_files

    check_format(file_format)
    if report:
        check_folder(folder / CAMERA_FOLDER)
    files = rig_files(rig, file_format, _rig_stamp(rig), source, report=report, executor=executor)
    return _replace(folder, files, _photos_of(rig), remove_stale_rig_figures, rig)


def remove_stale_rig_figures(rig: RigCalibration, folder: Path) -> None:
    """Discard the figures and the pages in `folder` that we drew for any other rig."""
    stamp = _rig_stamp(rig)
    remove_stale(folder, _OF_A_RIG, stamp)
    remove_stale(folder / CAMERA_FOLDER, _OF_A_RIGS_CAMERA, stamp)


def remove_stale_figures(calibration: Calibration, folder: Path) -> None:
    """Discard the figures and the report in `folder` that we drew for any other calibration."""
    remove_stale(folder, _OF_A_CALIBRATION, _calibration_stamp(calibration))


def write_comparison_figures(comparison: Comparison, folder: Path, file_format: str = "png") -> list[Path]:
    """Write those figures that the compared models allow, and remove those of an earlier comparison."""
    from ...viz.encoding import encode
    from .comparison_figures import comparison_figures

    check_format(file_format)
    stamp = _comparison_stamp(comparison)
    files = {
        f"compare-{name}.{file_format}": encode(figure, file_format, stamp)
        for name, figure in comparison_figures(comparison)
    }
    photos = photo_paths(comparison.observations)
    return _replace(folder, files, photos, remove_stale_comparison_figures, comparison)


def remove_stale_comparison_figures(comparison: Comparison, folder: Path) -> None:
    """Discard the figures in `folder` that we drew for any other comparison."""
    remove_stale(folder, _OF_A_COMPARISON, _comparison_stamp(comparison))


def _replace(
    folder: Path,
    files: Mapping[str, bytes | str],
    photos: set[str],
    remove_others: Callable[[Result, Path], None],
    result: Result,
) -> list[Path]:
    """Write a result's files and remove those of any other, both or neither."""
    with together():
        paths = write_all(folder, files, photos)
        remove_others(result, folder)
    return paths


def _comparison_stamp(comparison: Comparison) -> str:
    return stamp_of(row.camera for row in comparison.rows if row.camera)


def _calibration_stamp(calibration: Calibration) -> str:
    return stamp_of([calibration.camera], calibration.rms, calibration.verdict, len(calibration.views))


def _rig_stamp(rig: RigCalibration) -> str:
    # Reading a file may change a rotation in its last digits.
    places = {name: (pose.round(6) + 0.0).tolist() for name, pose in rig.camera_from_reference.items()}
    return stamp_of(rig.cameras.values(), places, rig.rms, rig.verdict, len(rig.instants))


def _photos_of(rig: RigCalibration) -> set[str]:
    return {path for own in rig.calibrations.values() for path in photo_paths(own.observations)}


def _as_result(value: object) -> Calibration | RigCalibration:
    if isinstance(value, RigCalibration):
        return value
    if isinstance(value, Rig):
        bare = {name: Calibration(camera) for name, camera in value.cameras.items()}
        return RigCalibration(value.cameras, value.camera_from_reference, value.unit, calibrations=bare)
    return as_calibration(value, "write_report")
