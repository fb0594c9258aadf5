"""Work that several tests or commands repeat on the very same input is done once in a process."""

import hashlib
import io
import pickle

_results = {}


def remember(monkeypatch, owner, name, key=lambda *arguments, **options: (arguments, options)):
    """For a function that reads and writes no file. `key` gives all that its result depends on."""
    function = getattr(owner, name)

    def remembered(*arguments, **options):
        case = function.__module__, function.__qualname__, _digest(key(*arguments, **options))
        if case not in _results:
            _results[case] = pickle.dumps(function(*arguments, **options))
        # A copy, so that no caller sees what another did to it.
        return pickle.loads(_results[case])

    monkeypatch.setattr(owner, name, remembered)


def remember_slow_steps(monkeypatch):
    """Finding a photo's corners, fitting and judging, refitting a camera, and drawing a figure."""
    from lenswright.detection.targets.checkerboard import Checkerboard
    from lenswright.pipeline import calibration, reporting
    from lenswright.pipeline.drawing import calibration_figures, jobs
    from lenswright.pipeline.exporting import opencv_arrays, refit
    from lenswright.pipeline.rig import calibration as rig_calibration
    from lenswright.pipeline.trust.next_view.adviser import Adviser

    remember(monkeypatch, Checkerboard, "find", lambda board, picture: (board, picture.grey, picture.hasty))
    remember(monkeypatch, calibration, "fit_robust")
    remember(monkeypatch, rig_calibration, "fit_rig")
    remember(monkeypatch, reporting, "assess")
    remember(monkeypatch, Adviser, "suggest")
    for module in (refit, opencv_arrays):
        remember(monkeypatch, module, "closest_camera")
    remember(monkeypatch, calibration_figures, "page_extras")
    remember(monkeypatch, jobs, "_draw")


def _digest(value):
    content = io.BytesIO()
    pickler = pickle.Pickler(content)
    # Or the bytes would also tell which equal parts are one object.
    pickler.fast = True
    pickler.dump(value)
    return hashlib.sha256(content.getvalue()).digest()
