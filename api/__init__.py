"""Camera calibration from raw photos: the best camera that the data supports, and how far to trust it.

>>> import lenswright as lw
>>> camera = lw.load("images/true-camera.json").camera  # or lw.calibrate("images").camera
>>> camera.project([0, 0, 1]).tolist()
[518.4, 379.2]

The figures are in `lenswright.viz`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Calibration",
    "CalibrationError",
    "Camera",
    "DetectionError",
    "FileError",
    "Finding",
    "ModelError",
    "Observations",
    "Rig",
    "View",
    "calibrate",
    "calibrate_rig",
    "compare",
    "detect",
    "export",
    "load",
    "load_rig",
    "register",
    "suggest_view",
    "to_opencv",
    "write_report",
]

if TYPE_CHECKING:
    from . import detection as detection
    from . import distortion as distortion
    from . import pipeline as pipeline
    from . import viz as viz
    from .detection import DetectionError, Finding, Observations, View, detect
    from .distortion import Camera, ModelError, Rig, register
    from .pipeline import (
        Calibration,
        CalibrationError,
        FileError,
        calibrate,
        calibrate_rig,
        compare,
        export,
        load,
        load_rig,
        suggest_view,
        to_opencv,
        write_report,
    )
    from .pipeline.version import __version__ as __version__
else:
    # Names are imported on first use, so that `import lenswright` does not wait for OpenCV and SciPy.
    # Type checkers do not see this branch, and so still report a misspelt name.
    _PACKAGES = ("pipeline", "distortion", "detection", "viz")

    def __getattr__(name):
        if name == "__version__":
            return import_module(".pipeline.version", __name__).__version__
        if name in _PACKAGES:
            return import_module(f".{name}", __name__)
        if name in __all__:
            packages = (import_module(f".{package}", __name__) for package in _PACKAGES)
            return getattr(next(package for package in packages if name in package.__all__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return [*__all__, *_PACKAGES, "__version__"]
