"""What the report offers for use is tried here as a reader would use it."""

import html
import re
import shlex
from dataclasses import replace

import cv2
import numpy as np
import pytest
from scenes import flat_board, simulate

import lenswright as lw
from lenswright.pipeline.drawing.opencv_code import opencv_code
from lenswright.pipeline.drawing.report import _next_picture

TRUTH = lw.Camera("radial:4", (640, 480), 500, 500, 320, 240, (-0.2, 0.05))


@pytest.fixture(scope="module")
def result():
    return lw.calibrate(simulate(TRUTH, 8), model="radial:4", plain=True)


@pytest.mark.parametrize(
    ("model", "coefficients"),
    [("radial:4", (-0.2, 0.05)), ("geometric:2", (-0.1, -0.102)), ("fisheye", (0.1, 0, 0, 0))],
)
def test_pasted_k_and_d_are_as_close_as_the_note_says(model, coefficients):
    camera = replace(TRUTH, model=model, coefficients=coefficients)
    offered = opencv_code(lw.Calibration(camera))
    names = {"np": np, "cv2": cv2, "image": np.zeros((480, 640), np.uint8)}
    exec(offered.code, names)
    pixels = np.dstack(np.meshgrid(np.linspace(0, 639, 33), np.linspace(0, 479, 25))).reshape(-1, 1, 2)
    opencv = cv2.fisheye if "cv2.fisheye" in offered.note else cv2
    again = opencv.projectPoints(camera.unproject(pixels), np.zeros(3), np.zeros(3), names["K"], names["D"])[
        0
    ]
    stated = 0 if "exactly" in offered.note else float(re.search(r"at most (\S+) px", offered.note)[1])
    assert np.linalg.norm(again - pixels, axis=-1).max() == pytest.approx(stated, rel=0.1, abs=1e-6)


def test_commands_run_on_the_file_that_was_plotted(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lw.Calibration(TRUTH).save("my lens.json")
    (tmp_path / "photos").mkdir()
    cv2.imwrite("photos/a.png", np.zeros((480, 640), np.uint8))
    assert run("plot", "my lens.json").status == 0
    commands = re.findall(
        r"<pre>lenswright (.*?)</pre>", (tmp_path / "figures/report.html").read_text("utf-8")
    )
    assert [run(*shlex.split(html.unescape(command))).status for command in commands] == [0] * 6


def test_next_photo_is_drawn_where_opencv_projects_the_suggested_board(result):
    pixels = cv2.projectPoints(
        flat_board(), *lw.suggest_view(result), TRUTH.matrix, np.array([-0.2, 0.05, 0, 0])
    )[0]
    board = np.zeros((360, 480), np.uint8)
    cv2.fillConvexPoly(board, cv2.convexHull((0.75 * pixels).round().astype(np.int32)), 1)
    dark = _next_picture(result, result.observations).max(axis=2) < 60
    assert board[dark].mean() > 0.9
    assert dark[board > 0].mean() == pytest.approx(0.5, abs=0.15)
    assert _next_picture(replace(result, next_photo="Other advice."), result.observations) is None


def test_the_band_on_f_is_the_scatter_of_repeated_fits_and_is_stored(result, tmp_path):
    result.save(tmp_path / "calibration.json")
    angles, along_x, _ = lw.load(tmp_path).uncertainty.scale[[10, 20, 30]].T
    clean, rng, r2 = simulate(TRUTH, 8, noise=0), np.random.default_rng(1), np.tan(angles) ** 2
    boards = [view.board_points.astype(np.float32) for view in result.observations.views]
    exact = [view.pixels for view in clean.views]
    flags = cv2.CALIB_ZERO_TANGENT_DIST | cv2.CALIB_FIX_K3 | cv2.CALIB_USE_INTRINSIC_GUESS
    curves, k1s = [], []
    for _ in range(80):
        noisy = [(own + rng.normal(0, 0.1, own.shape)).astype(np.float32) for own in exact]
        start = TRUTH.matrix, np.array([-0.2, 0.05, 0, 0, 0])
        k1, k2 = cv2.calibrateCamera(boards, noisy, (640, 480), *start, flags=flags)[2].ravel()[:2]
        curves.append(1 + k1 * r2 + k2 * r2**2)
        k1s.append(k1)
    # The band is widened along with all deviations, when the views disagree by more than their noise.
    widening = result.uncertainty.deviations["k1"] / np.std(k1s)
    assert along_x == pytest.approx(widening * np.std(curves, axis=0) / np.mean(curves, axis=0), rel=0.2)
