import shutil

import cv2
import numpy as np
import pytest
from live import QUIET

from lenswright.detection import Finding, Observations, View
from lenswright.distortion import Camera
from lenswright.pipeline.result import Calibration, Candidate, Uncertainty, ViewFit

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


@pytest.fixture
def camera():
    return CAMERA


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield (launched := driver.chromium.launch(executable_path=chromium, args=QUIET))
        launched.close()
