"""Which of a format's models an export takes, and what it says about that."""

import gzip
import subprocess
from dataclasses import replace

import cv2
import numpy as np
import pytest
from real_readers import READERS, contrib_python
from scenes import FISHEYE, SIMPLE

from lenswright.distortion import Camera
from lenswright.distortion.difference import pixel_grid
from lenswright.pipeline import Calibration, export, load
from lenswright.pipeline.exporting.messages import map_warnings

MEI = Camera("mei", (320, 240), 200, 201, 162, 118, (0.7, -0.05, 0.01, 0.001, -0.002), skew=0.1)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def largest_miss(camera, name, done):
    pixels = pixel_grid(camera.image_size, 16).reshape(-1, 2)
    return np.linalg.norm(READERS[name](done.files[0], camera.unproject(pixels)) - pixels, axis=1).max()


@pytest.mark.parametrize(
    ("camera", "name"),
    [(MEI, "opencv"), (replace(SIMPLE, skew=2.5), "metashape")],
    ids=["omnidir", "metashape"],
)
def test_skew_is_kept_where_the_format_has_it(camera, name):
    done = export(camera, ".", name)
    assert done.error is None
    assert load(done.files[0]).camera.skew == pytest.approx(camera.skew)
    assert largest_miss(camera, name, done) < 1e-6


def test_a_refit_keeps_it_too():
    camera = replace(SIMPLE, model="du-radial:2", coefficients=(0.05,), skew=20)
    assert largest_miss(camera, "metashape", export(camera, ".", "metashape")) < 0.01


@pytest.mark.parametrize(
    ("camera", "name", "usual", "exact"),
    [
        (replace(SIMPLE, model="du-radial:6", coefficients=(-0.1,)), "colmap", "OPENCV", "DIVISION"),
        (SIMPLE, "gyroflow", "opencv_fisheye", "opencv_standard"),
    ],
)
def test_an_unusual_model_is_offered_and_taken_on_request(run, camera, name, usual, exact):
    Calibration(camera).save("c.json")
    assert f"{usual}. --model {exact} is exact" in run("export", "c.json", "-f", name, "-o", "a").out
    done = export(camera, ".", name, model=exact)
    assert done.error is None
    assert largest_miss(camera, name, done) < 1e-6


@pytest.mark.parametrize(
    ("name", "model"),
    [("kalibr", model) for model in ("omni-none", "omni-radtan", "eucm", "ds", "fov")]
    + [("colmap", model) for model in ("THIN_PRISM_FISHEYE", "RAD_TAN_THIN_PRISM_FISHEYE", "DIVISION")],
)
def test_a_refit_to_a_wide_angle_model_states_what_the_reader_gets(name, model):
    camera = Camera("angle-radial:6", (240, 240), 160, 161, 121, 118, (0.02,))
    done = export(camera, ".", name, model=model)
    assert largest_miss(camera, name, done) == pytest.approx(done.error.largest, rel=0.2, abs=1e-5)
    has_one_coefficient = model in ("omni-none", "fov", "DIVISION")
    assert done.error.largest < (1.5 if has_one_coefficient else 0.05)


def test_a_wide_angle_camera_is_refitted_to_its_own_model():
    done = export(MEI, ".", "kalibr")
    assert done.camera.model == "mei"
    assert largest_miss(MEI, "kalibr", done) < 0.1


@pytest.mark.parametrize(("model", "k"), [("ucm", (-0.1,)), ("eucm", (1.2, 0.5)), ("mei", (1, 0.1, 0, 0, 0))])
def test_a_coefficient_that_the_tool_would_refuse_is_not_written(model, k):
    camera = replace(MEI, model=model, coefficients=k, fx=400, fy=400, skew=0)
    done = export(camera, ".", "kalibr")
    assert largest_miss(camera, "kalibr", done) <= 1.01 * done.error.largest < 0.05


def test_rays_past_90_degrees_are_warned_of_only_where_the_reader_fails_on_them(run):
    Calibration(Camera("ucm", (240, 240), 70, 70, 120, 120, (0.6,))).save("c.json")
    assert "past 90°" in run("export", "c.json", "-f", "colmap", "-o", "a").err
    done = run("export", "c.json", "-f", "basalt", "--model", "ds", "-o", "a")
    assert ("as ds: exact" in done.out, done.err) == (True, "")


def test_gyroflow_is_told_to_keep_the_principal_point():
    assert '"asymmetrical": true' in export(FISHEYE, ".", "gyroflow").files[0].read_text()


def test_orbslam_finds_each_setting_with_its_type():
    file = cv2.FileStorage(str(export(SIMPLE, ".", "orbslam").files[0]), cv2.FILE_STORAGE_READ)
    whole = [f"Camera.{key}" for key in ("width", "height", "fps", "RGB")]
    whole += [f"ORBextractor.{key}" for key in ("nFeatures", "nLevels", "iniThFAST", "minThFAST")]
    real = ["ORBextractor.scaleFactor", *(f"Viewer.Viewpoint{axis}" for axis in "XYZF")]
    real += [f"Viewer.{part}Size" for part in ("KeyFrame", "Point", "Camera")]
    real += [f"Viewer.{part}LineWidth" for part in ("KeyFrame", "Graph", "Camera")]
    assert all(file.getNode(key).isInt() for key in whole)
    assert all(file.getNode(key).isReal() for key in real)


def test_the_ros_export_of_a_fisheye_names_the_reader_that_ignores_it(run):
    for camera in (FISHEYE, SIMPLE):
        Calibration(camera).save("c.json")
        out = run("export", "c.json", "-f", "ros", "-o", camera.model[:3]).out
        assert ("image_geometry ignores `equidistant`" in out) == (camera is FISHEYE)


@pytest.mark.parametrize("name", ["opencv", "npz"])
def test_the_printed_lines_for_omnidir_undistort_as_we_do(run, name):
    Calibration(MEI).save("c.json")
    out = run("export", "c.json", "-f", name, "-o", "a").out
    lines = "\n".join(line[2:] for line in out.splitlines() if line.startswith("  "))
    # Each pixel of this image holds its own position, so the result is the maps.
    before = "import cv2, numpy\nimage = numpy.dstack(numpy.meshgrid(range(320), range(240))).astype('f4')\n"
    subprocess.run([contrib_python(), "-c", f"{before}{lines}\nnumpy.save('result', result)"], check=True)
    expected = np.dstack(MEI.undistortion_maps()[:2])
    np.testing.assert_allclose(np.load("result.npy"), expected, atol=0.05)


@pytest.mark.parametrize("name", ["opencv", "opencv-maps"])
@pytest.mark.parametrize(("suffix", "start"), [("xml", b"<?xml"), ("json", b"{"), ("yml", b"%YAML")])
def test_a_compressed_file_holds_what_its_name_says(name, suffix, start):
    camera = SIMPLE.resized((40, 30))
    path = export(camera, f"a.{suffix}.gz", name).files[0]
    assert gzip.decompress(path.read_bytes()).startswith(start)
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    np.testing.assert_array_equal(file.getNode("camera_matrix").mat(), camera.matrix)


def test_maps_that_are_mostly_invalid_are_warned_of():
    camera = SIMPLE.resized((80, 60))
    assert not list(map_warnings(export(camera, ".", "maps", direction="both").valid_shares))
    (warning,) = map_warnings(export(camera, ".", "maps", fov=150, direction="both").valid_shares)
    share = (np.load("maps.npz")["map_x"] >= 0).mean()
    assert f"Only {int(100 * share)}% of the pixels of the maps that undistort" in warning
    (warning,) = map_warnings(export(camera, ".", "maps", fov=20, direction="both").valid_shares)
    assert "maps that redistort" in warning
