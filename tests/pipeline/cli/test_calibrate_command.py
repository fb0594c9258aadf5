import json
import shutil

import cv2
import numpy as np
import pytest
from scenes import SIMPLE, for_opencv, simulate

from lenswright.pipeline import load


def test_real_photos_end_in_straight_rows(run, data, tmp_path):
    photos, out = data / "photos" / "opencv-left", tmp_path / "out"
    done = run("calibrate", photos, "--board", "9x6", "--square", "25mm", "--model", "geometric:4", "-o", out)
    result = load(out / "calibration.json")
    assert (done.status, "13 of 13" in done.out) == (0, True)
    assert result.rms <= 0.20
    assert result.camera.fx == pytest.approx(533, rel=0.01)
    assert {"scale.png", "ellipses.png", "points.png", "corners.png", "report.html"} <= {
        p.name for p in out.iterdir()
    }

    assert run("export", out, "--format", "maps", "-o", out / "maps.npz").status == 0
    maps, photo = np.load(out / "maps.npz"), cv2.imread(str(photos / "left03.jpg"), cv2.IMREAD_GRAYSCALE)

    def bend(image):
        corners = cv2.findChessboardCorners(image, (9, 6))[1]
        rows = cv2.cornerSubPix(image, corners, (7, 7), (-1, -1), (3, 40, 1e-3)).reshape(6, 9, 2)
        return max(np.linalg.svd(row - row.mean(axis=0))[1][1] / 3 for row in rows)

    # What OpenCV's own calibration leaves is the print's error and the corners' noise.
    _, matrix, k, *_ = cv2.calibrateCamera(*for_opencv(result.observations), None, None)
    ours = bend(cv2.remap(photo, maps["map_x"], maps["map_y"], cv2.INTER_LINEAR))
    assert ours < min(bend(cv2.undistort(photo, matrix, k)) + 0.1, bend(photo) / 5)


def test_a_corrupt_photo_is_named_and_the_corner_file_gives_the_same_camera(run, samples, tmp_path):
    photos = tmp_path / "photos"
    photos.mkdir()
    for photo in sorted(samples.glob("*.jpg"))[:5]:
        shutil.copy(photo, photos)
    (photos / "broken.jpg").write_bytes(b"\xff\xd8 not a photo")
    direct = run("calibrate", photos, "--no-plots", "--json", "-o", tmp_path / "a")
    assert (direct.status, direct.err.count("broken.jpg")) == (0, 1)
    assert [view["used"] for view in json.loads(direct.out)["views"]] == [False] + [True] * 5
    assert [path.name for path in (tmp_path / "a").iterdir()] == ["calibration.json"]

    assert run("detect", photos, "-o", tmp_path / "corners.csv").status == 0
    stored = run("calibrate", tmp_path / "corners.csv", "--no-plots", "--json", "-o", tmp_path / "b")
    assert json.loads(stored.out)["intrinsics"] == json.loads(direct.out)["intrinsics"]


def test_an_unusable_result_is_written_and_exits_with_3(run, corner_file, tmp_path):
    done = run("calibrate", corner_file(simulate(SIMPLE, 6, tilt=0)), "--no-plots", "-o", tmp_path)
    assert (done.status, load(tmp_path / "calibration.json").verdict) == (3, "unusable")
    assert "Tilt the board" in " ".join(done.out.split())


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["empty"], 1, "photo"),
        (["missing"], 1, "missing"),
        (["blank"], 1, "board"),
        (["two.csv"], 1, "Too few views: 2"),
        (["corners.csv", "--model", "radail:4"], 2, "Did you mean radial:4"),
        (["corners.csv", "--model", "opencv5+field", "--plain"], 2, "--plain"),
        (["corners.csv", "--board", "nine"], 2, "--board"),
        (["corners.csv", "--square", "big"], 2, "--square"),
        (["corners.csv", "-o", "corners.csv/out"], 1, "Cannot write to"),
    ],
)
def test_what_cannot_be_done_gets_one_message(
    run, corner_file, tmp_path, monkeypatch, arguments, status, message
):
    monkeypatch.chdir(tmp_path)
    corner_file(), corner_file(simulate(SIMPLE, 2), "two.csv")
    (tmp_path / "empty").mkdir(), (tmp_path / "blank").mkdir()
    cv2.imwrite("blank/wall.png", np.full((120, 160), 128, np.uint8))
    done = run("calibrate", *arguments)
    assert (done.status, done.out, done.err.count("Error:")) == (status, "", 1)
    assert message in done.err
    assert not (tmp_path / "calibration").exists()


def test_an_input_is_never_overwritten(run, corner_file):
    file = corner_file()
    before = file.read_bytes()
    done = run("detect", file, "-o", file)
    assert (done.status, file.read_bytes()) == (1, before)
