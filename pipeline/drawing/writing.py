"""Write a result's figures. matplotlib is imported only to draw, which spares a run without plots."""

from __future__ import annotations

from pathlib import Path

from ..comparison_result import Comparison
from ..result import Calibration
from .folder import check_format, photo_paths, remove_stale, stamp_of, write_all

_OF_A_CALIBRATION = "scale|ellipses|points|field|coverage|residuals|uncertainty|ranking|corners|report"
_OF_A_COMPARISON = "compare-(objectives|ranking|scale|ellipses|points|difference|piecewise[56]|corners)"


def write_figures(
    calibration: Calibration, folder: Path, file_format: str = "png", *, report: bool
) -> list[Path]:
    """Write the figures that the calibration has the data for, and remove those of an earlier one."""
    from .calibration import calibration_files

    check_format(file_format)
    files = calibration_files(calibration, file_format, _stamp(calibration), report=report)
    paths = write_all(folder, files, photo_paths(calibration.observations))
    remove_stale_figures(calibration, folder)
    return paths


def remove_stale_figures(calibration: Calibration, folder: Path) -> None:
    """Delete the figures and the report in `folder` that we drew for any other calibration."""
    remove_stale(folder, _OF_A_CALIBRATION, _stamp(calibration))


def write_comparison_figures(comparison: Comparison, folder: Path, file_format: str = "png") -> list[Path]:
    """Write those figures that the compared models allow, and remove those of an earlier comparison."""
    from ...viz.encoding import encode
    from .comparison import comparison_figures

    check_format(file_format)
    stamp = _comparison_stamp(comparison)
    files = {
        f"compare-{name}.{file_format}": encode(figure, file_format, stamp)
        for name, figure in comparison_figures(comparison)
    }
    paths = write_all(folder, files, photo_paths(comparison.observations))
    remove_stale_comparison_figures(comparison, folder)
    return paths


def remove_stale_comparison_figures(comparison: Comparison, folder: Path) -> None:
    """Delete the figures in `folder` that we drew for any other comparison."""
    remove_stale(folder, _OF_A_COMPARISON, _comparison_stamp(comparison))


def _comparison_stamp(comparison: Comparison) -> str:
    return stamp_of(row.camera for row in comparison.rows if row.camera)


def _stamp(calibration: Calibration) -> str:
    return stamp_of([calibration.camera], calibration.rms, calibration.verdict, len(calibration.views))
