import numpy as np
import pytest

from lenswright.distortion import Camera
from lenswright.pipeline import Calibration


@pytest.fixture(autouse=True)
def lens(tmp_path, monkeypatch):
    """Works in a folder with lens.json and pinhole.json. Gives the lens's matrix and terms for OpenCV."""
    monkeypatch.chdir(tmp_path)
    terms = np.array([-0.25, 0.08, 0.002, -0.001, 0.0])
    camera = Camera("opencv5", (96, 64), 80, 81, 50, 30, terms)
    Calibration(camera).save("lens.json")
    Calibration(Camera("radial:2", (96, 64), 80, 81, 50, 30, (0,))).save("pinhole.json")
    return camera.matrix, terms
