import re
from dataclasses import replace

import cv2
import numpy as np
import pytest

from lenswright.pipeline import Calibration
from lenswright.pipeline.drawing import remove_stale_figures


@pytest.fixture
def saved(tmp_path, camera):
    def save(name, **changes):
        pinhole = replace(camera, coefficients=(0, 0), fy=500, cx=319.5, cy=239.5)
        Calibration(replace(pinhole, **changes)).save(tmp_path / name)
        return tmp_path / name

    return save


def test_one_file_is_enough_for_figures_and_report(run, tmp_path, make_calibration):
    make_calibration().save(tmp_path / "calibration.json")
    result = run("plot", tmp_path / "calibration.json", "-o", tmp_path / "out")
    assert (result.status, result.err) == (0, "")
    assert "residuals.png" in result.out
    assert "Verdict: weak" in (tmp_path / "out/report.html").read_text("utf-8")
    # The loaded result is the saved one, so its figures are not stale.
    remove_stale_figures(make_calibration(), tmp_path / "out")
    assert (tmp_path / "out/report.html").exists()


def test_another_tools_file_without_a_size(run, tmp_path):
    storage = cv2.FileStorage(str(tmp_path / "camera.yml"), cv2.FILE_STORAGE_WRITE)
    storage.write("camera_matrix", np.array([[500.0, 0, 320], [0, 500, 240], [0, 0, 1]]))
    storage.write("distortion_coefficients", np.array([[-0.2, 0, 0, 0, 0]]))
    storage.release()
    arguments = ("plot", tmp_path / "camera.yml", "-o", tmp_path)
    assert "--image-size" in run(*arguments).err
    assert run(*arguments, "--image-size", "640x480").status == 0
    assert "640 × 480" in (tmp_path / "report.html").read_text("utf-8")


def test_camera_alone_gets_no_verdict(run, tmp_path, saved):
    assert run("plot", saved("a.json"), "-o", tmp_path / "out", "--format", "svg").status == 0
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "grid.svg",
        "scale.svg",
        "ellipses.svg",
        "report.html",
    }
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "No verdict" in page
    across, down = 2 * np.degrees(np.arctan([320 / 500, 240 / 500]))
    assert f"{across:.1f}° × {down:.1f}°" in page


def test_two_files_give_their_distance_in_pixels(run, tmp_path, saved):
    files, out = [saved("$a$.json"), saved("b.json", fx=505, fy=505), saved("c.json")], tmp_path / "out"
    assert run("plot", *files, "-o", out).status == 0
    assert {path.stem for path in out.iterdir()} == {"difference-2", "difference-3", "difference-scale"}

    result = run("plot", *files[:2], "-o", out)
    assert {path.stem for path in out.iterdir()} == {"difference", "difference-scale"}
    rms, largest = map(float, re.search(r"RMS (\S+) px, largest (\S+) px", result.out).groups())
    # Every pixel moves by 1% of its distance from the centre.
    assert largest == pytest.approx(0.01 * np.hypot(319.5, 239.5), abs=1e-3)
    assert rms == pytest.approx(0.01 * np.hypot(640, 480) / np.sqrt(12), rel=0.02)


def test_different_sizes_name_both_files(run, tmp_path, saved):
    result = run("plot", saved("a.json"), saved("b.json", image_size=(320, 240)), "-o", tmp_path / "out")
    assert result.status == 1
    assert all(word in result.err for word in ("a.json", "b.json", "640x480", "320x240"))
    assert not (tmp_path / "out").exists()


def test_wrong_usage_and_missing_file(run, tmp_path, saved):
    assert run("plot", saved("a.json"), "--format", "gif").status == 2
    missing = run("plot", tmp_path / "gone.json", "-o", tmp_path)
    assert missing.status == 1
    assert "gone.json" in missing.err
