"""From photos to a camera: seeding, solver, model choice, file formats and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import CalibrationError, FileError

if TYPE_CHECKING:
    from .calibration import calibrate
    from .comparison import compare
    from .exporting import export
    from .formats import load
    from .result import Calibration

__all__ = ["Calibration", "CalibrationError", "FileError", "calibrate", "compare", "export", "load"]

# Imported on first use, so that `lenswright --help` does not wait for OpenCV and SciPy.
_HOMES = {
    "Calibration": ".result",
    "calibrate": ".calibration",
    "compare": ".comparison",
    "export": ".exporting",
    "load": ".formats",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
