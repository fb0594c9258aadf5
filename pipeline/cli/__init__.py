"""The `lenswright` command. Commands import what they need when they run, so that help is quick."""

from __future__ import annotations

from .app import app
from .processes import claim_process
from .streams import guarded_streams
from .terminal import fail, showing_moved_files

_NO_LIBGL = (
    "OpenCV cannot load because the system library {} is missing. Either install it "
    "(apt-get install libgl1 libglib2.0-0) or use OpenCV's build that needs no screen: "
    "pip uninstall -y opencv-python && pip install opencv-python-headless"
)


def main() -> None:
    claim_process()
    with guarded_streams() as output, showing_moved_files():
        try:
            _run_explaining_errors()
        except SystemExit:
            output.flush()
            if output.failure:
                fail(
                    f"Cannot write to standard output: {output.failure.strerror}. Send it to another place. "
                    "The command's files are not affected."
                )
            raise


def _run_explaining_errors() -> None:
    try:
        app()
    except ImportError as error:
        for library in ("libGL", "libglib", "libgthread", "libxcb"):
            if library in str(error):
                fail(_NO_LIBGL.format(library))
        raise
    except MemoryError:
        fail("The computer ran out of memory. Use fewer or smaller photos, or --jobs 1.")
    except Exception as error:
        from ...detection import DetectionError
        from ...distortion import ModelError
        from ..errors import CalibrationError, FileError

        if isinstance(error, DetectionError | ModelError | CalibrationError | FileError):
            fail(str(error))
        if isinstance(error, OSError) and error.filename:
            fail(f"Cannot use {error.filename}: {error.strerror}. Check the path and its permissions.")
        raise
