"""From photos to a camera: seeding, solver, model choice, file formats and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import CalibrationError, FileError

__all__ = [
    "Calibration",
    "CalibrationError",
    "FileError",
    "calibrate",
    "calibrate_rig",
    "compare",
    "export",
    "load",
    "load_rig",
    "suggest_view",
    "to_opencv",
    "write_report",
]

if TYPE_CHECKING:
    from .calibration import calibrate
    from .comparison import compare
    from .drawing.writing import write_report
    from .exporting.exporter import export
    from .exporting.opencv_arrays import to_opencv
    from .formats.loading import load, load_rig
    from .result import Calibration
    from .rig.calibration import calibrate_rig
    from .suggestion import suggest_view
else:
    # Imported on first use, so that `lenswright --help` does not wait for OpenCV and SciPy.
    _HOMES = {
        "Calibration": ".result",
        "calibrate": ".calibration",
        "calibrate_rig": ".rig.calibration",
        "compare": ".comparison",
        "export": ".exporting.exporter",
        "load": ".formats.loading",
        "load_rig": ".formats.loading",
        "suggest_view": ".suggestion",
        "to_opencv": ".exporting.opencv_arrays",
        "write_report": ".drawing.writing",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__():
        return sorted({*globals(), *__all__})
