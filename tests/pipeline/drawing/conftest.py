import cv2
import numpy as np
import pytest
from remembering import remember
from rig_scenes import free_poses, observe

from lenswright.detection import Finding, Observations, View
from lenswright.distortion import Camera
from lenswright.pipeline.drawing import calibration_figures, jobs
from lenswright.pipeline.exporting import opencv_arrays
from lenswright.pipeline.result import Calibration, Candidate, Uncertainty, ViewFit
from lenswright.pipeline.rig.record import InstantFit
from lenswright.pipeline.rig.result import RigCalibration

CAMERA = Camera("geometric:2", (640, 480), 500, 501, 320, 240, (-0.1, -0.12))


def _calibration(names=("a.png", "b.png", "c.png"), photos=None):
    """Made-up evidence in which the last view has no board. `photos` is a folder to put pictures in."""
    rng = np.random.default_rng(0)
    lattice = np.dstack(np.meshgrid(np.arange(7.0), np.arange(5.0))).reshape(-1, 2)
    views, fits = [], []
    for index, name in enumerate(names):
        source = None
        if photos is not None:
            source = str(photos / f"{index}.jpg")
            cv2.imwrite(source, cv2.resize(rng.integers(0, 256, (60, 80, 3), np.uint8), (640, 480)))
        if index == len(names) - 1:
            reason = f"no board in {name}"
            views.append(View(name, reason=reason, source=source))
            fits.append(ViewFit(name, False, 0, reason))
            continue
        pixels = 40 * lattice + rng.uniform((10, 10), (390, 310))
        errors = rng.normal(0, 0.1, lattice.shape)
        rms = float(np.sqrt(2 * np.mean(errors[1:] ** 2)))
        views.append(View(name, np.pad(lattice, ((0, 0), (0, 1))), pixels, source=source))
        fits.append(ViewFit(name, True, 35, None, (0, 0, 0), (0, 0, 1), rms, errors, np.array([0])))
    return Calibration(
        CAMERA,
        Observations((640, 480), tuple(views), board="7x5"),
        tuple(fits),
        objective=1.4,
        rms=0.1414,
        held_out=0.13,
        verdict="weak",
        findings=(Finding("blur", f"{names[0]} is blurred. Take it again."),),
        next_photo="Hold the board in the top left corner.",
        uncertainty=Uncertainty(
            {"fx": 0.4321, "fy": 0.5, "kx1": 0.002}, np.linspace(0.1, 3, 48).reshape(6, 8)
        ),
        ranking=(Candidate("radial:2", 1, 0.3, 0.28), Candidate("geometric:2", 2, 0.1414, 0.13)),
        choice="It is the best on held-out views.",
    )


@pytest.fixture(scope="session")
def make_calibration():
    return _calibration


@pytest.fixture(autouse=True)
def shared_work(monkeypatch):
    """Many tests draw the same figures of the same camera."""
    remember(monkeypatch, jobs, "_draw")
    remember(monkeypatch, opencv_arrays, "closest_camera")


@pytest.fixture
def camera():
    return CAMERA


def _with_evidence(rig, count):
    """The true rig as if it had been fitted to `count` instants, with 0.1 px of noise."""
    poses = free_poses(rig, count)
    seen, calibrations = observe(rig, poses), {}
    for name, own in seen.items():
        fits = []
        for view in own.views:
            pose, errors = rig.camera_from_reference[name] @ poses[int(view.name)], 0 * view.pixels + 0.1
            rotation = tuple(cv2.Rodrigues(pose[:3, :3])[0].ravel())
            fits.append(
                ViewFit(view.name, True, len(errors), None, rotation, tuple(pose[:3, 3]), 0.14, errors)
            )
        calibrations[name] = Calibration(rig.cameras[name], own, tuple(fits), rms=0.14)
    views = [{} for _ in poses]
    for name, own in seen.items():
        for index, view in enumerate(own.views):
            views[int(view.name)][name] = index
    instants = tuple(
        InstantFit(f"<i>{number}", tuple(own), own, disagreement=0.05 if len(own) > 1 else None)
        for number, own in enumerate(views)
    )
    places = rig.camera_from_reference
    return RigCalibration(
        rig.cameras, places, "mm", calibrations=calibrations, instants=instants, verdict="good"
    )


@pytest.fixture(scope="session")
def with_evidence():
    return _with_evidence


@pytest.fixture
def without_camera_figures(monkeypatch):
    """They take most of the time, and have tests of their own."""
    monkeypatch.setattr(calibration_figures, "_lens_jobs", lambda *_: {})
