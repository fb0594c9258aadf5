"""Camera files against the programs that read them."""

import contextlib
import re
from dataclasses import replace

import cv2
import numpy as np
import pytest
import yaml
from real_readers import READERS, ros_rewrite
from scenes import FISHEYE, ODIS, SIMPLE, simulate

from lenswright.distortion import Camera, ModelError
from lenswright.distortion.difference import pixel_grid
from lenswright.distortion.field import Field
from lenswright.pipeline import Calibration, calibrate, export, load

TERMS = (-0.21, 0.07, 1e-05, -0.002, 0.01, 0.05, -0.02, 0.004, 0.001, -0.002, 0.003, 0.001, 0.01, -0.02)
ALL = "opencv ros colmap kalibr mrcal npz orbslam basalt metashape"
EXACT = [
    ("radial:2", (-0.1,), "opencv kalibr"),
    ("radial:4", TERMS[:2], "ros colmap"),
    ("radial:4+decentring", TERMS[:4], ALL),
    ("radial:poly3", (-0.2, 0.07, 0.01), "opencv colmap"),
    ("radial:6", (0.2,), "opencv ros colmap"),
    ("radial:10", (0.1, 0, 0.3), "opencv"),
    ("radial:6x1", (0.85,), "opencv"),
    ("geometric:4", (-0.2, 0.07, -0.2, 0.07), "kalibr"),
    ("pixel-geometric:4", (-0.2, 0.07, -0.2, 0.07), "opencv"),
    ("heikkila", (-0.2, 0.07, 0.01, 0.001, 0.002, 0), "ros"),
    ("du-radial:4", (0, 0), "kalibr"),
    ("opencv5", TERMS[:5], "opencv ros colmap mrcal orbslam metashape"),
    ("radial:poly4+decentring", (-0.2, 0.07, 0.01, 0.004, 0.001, -0.002), "metashape"),
    ("fisheye+decentring", (-0.03, 0.01, -0.004, 0.001, 0.001, -0.002), "metashape"),
    ("fisheye", (0, 0, 0, 0), "gyroflow"),
    ("ucm", (0.62,), "opencv colmap kalibr basalt"),
    ("mei", (0.7, -0.05, 0.01, 0.001, -0.002), "opencv npz kalibr"),
    ("eucm", (0.6, 1.1), "colmap kalibr basalt"),
    ("eucm", (0.6, 1), "npz"),
    ("double-sphere", (-0.2, 0.58), "kalibr basalt"),
    ("fov", (0.8,), "colmap kalibr"),
    ("fov", (-0.8,), "kalibr"),
    ("thin-prism-fisheye", (-0.03, 0.01, 0.001, -0.002, -0.004, 0.001, 0.003, -0.004), "colmap"),
    ("fisheye624", (-0.03, 0.01, -0.004, 0.001, 3e-4, -1e-4, *TERMS[6:12]), "colmap"),
    ("opencv5", (*TERMS[:4], 0), "kalibr"),
    ("opencv8", TERMS[:8], "opencv ros colmap mrcal basalt"),
    ("opencv12", TERMS[:12], "opencv mrcal"),
    ("opencv14", TERMS, "opencv npz"),
    (
        "fisheye",
        (-0.03, 0.01, -0.004, 0.001),
        "opencv ros colmap kalibr npz orbslam basalt gyroflow metashape",
    ),
    ("angle-radial:poly2", (-0.03, 0.01), "opencv kalibr"),
]


@pytest.mark.parametrize(
    ("model", "k", "name"), [(m, k, name) for m, k, names in EXACT for name in names.split()]
)
def test_an_exact_export_projects_as_we_do_and_reads_back(tmp_path, model, k, name):
    camera = Camera(model, (1280, 960), 1000 / 1.1, 910.7, 650.3, 470.9, k, r_max=0.9)
    done = export(camera, tmp_path, name)
    pixels = pixel_grid(camera.image_size, 16).reshape(-1, 2)
    rays = camera.unproject(pixels)
    assert done.error is None
    assert np.abs(load(done.files[0]).camera.project(rays) - pixels).max() < 1e-9
    assert np.abs(READERS[name](done.files[0], rays) - pixels).max() < 1e-6


@pytest.fixture(scope="module")
def wavy():
    """A camera that no format has, with corners in a part of its image."""
    result = calibrate(simulate(SIMPLE, views=4, size=0.3), model="radial:4", plain=True)
    field = Field((-1.0, -1.0), 0.4, np.random.default_rng(0).normal(0, 3e-4, (2, 6, 6)))
    k = (0.13, 0.03, 0, 0, 3e-4, -2e-4)
    camera = Camera("fisheye+decentring+field", (1280, 960), 1000, 1002, 650, 470, k, skew=0.2, field=field)
    return Calibration(camera, result.observations, result.views)


# The other formats have the same models as one of these.
@pytest.mark.parametrize("name", ["opencv", "ros", "colmap", "kalibr", "mrcal", "metashape"])
def test_the_printed_error_of_a_refit_is_what_the_reader_gets(run, tmp_path, wavy, name):
    wavy.save(tmp_path / "calibration.json")
    (tmp_path / "out").mkdir()
    result = run("export", tmp_path, "--format", name, "-o", tmp_path / "out")
    rms, largest, anywhere = map(float, re.findall(r"([\d.]+) px", result.out))
    corners = np.vstack([view.pixels for view in wavy.observations.views])
    hull = cv2.convexHull(corners.astype(np.float32))
    pixels = np.vstack([corners, np.random.default_rng(0).uniform(0, (1279, 959), (6000, 2))])
    covered = np.array([cv2.pointPolygonTest(hull, pixel, False) >= 0 for pixel in pixels.tolist()])
    projected = READERS[name](next((tmp_path / "out").iterdir()), wavy.camera.unproject(pixels))
    errors = np.linalg.norm(projected - pixels, axis=1)
    assert 0.85 * largest < errors[covered].max() <= largest
    assert np.sqrt(np.mean(errors[len(corners) :][covered[len(corners) :]] ** 2)) == pytest.approx(
        rms, rel=0.12
    )
    assert errors.max() <= anywhere
    assert "with skew" in result.out
    assert ("--format maps" in result.err) == (largest > 0.1)


@pytest.mark.parametrize(
    "camera",
    [
        replace(SIMPLE, skew=1e-3),
        replace(SIMPLE, model="opencv5", coefficients=(-0.2, 0.08, 0, 0, 1e-6)),
        replace(SIMPLE, model="geometric:4", coefficients=(-0.2, 0.08, -0.2, 0.080001)),
        replace(SIMPLE, model="du-radial:4"),
        replace(SIMPLE, model="radial:4+field", field=Field((5.0, 5.0), 1.0, np.full((2, 1, 1), 1e-6))),
    ],
)
def test_no_term_is_dropped_silently(tmp_path, camera):
    assert export(camera, tmp_path, "kalibr").error is not None


def test_a_refit_is_as_close_as_opencv_gets_with_a_free_pose(tmp_path):
    camera = replace(SIMPLE, model="radial:3", cx=639.5, cy=479.5, coefficients=(-0.03, -0.12))
    pixels = pixel_grid(camera.image_size, 40).reshape(-1, 2).astype(np.float32)
    points = camera.unproject(pixels) * np.random.default_rng(0).uniform(1, 3, (len(pixels), 1))
    best = cv2.calibrateCamera(
        [points.astype(np.float32)],
        [pixels],
        camera.image_size,
        camera.matrix,
        None,
        flags=cv2.CALIB_USE_INTRINSIC_GUESS,
    )[0]
    assert export(camera, tmp_path, "ros", model="plumb_bob").error.rms < 1.05 * best


@pytest.mark.parametrize(
    "camera",
    [
        replace(SIMPLE, model="piecewise:6x3", coefficients=(0.99, 0.93, 0.92, 0.985, 0.94, 0.92), r_max=0.6),
        replace(SIMPLE, model="radial:3", fx=600, fy=600, coefficients=(-0.02, -0.15)),
        FISHEYE,
    ],
)
def test_a_rational_refit_has_no_pole_or_fold_in_the_image(tmp_path, camera):
    fit = load(export(camera, tmp_path, "ros", model="rational_polynomial").files[0]).camera
    k1, k2, _, _, k3, k4, k5, k6 = fit.coefficients
    r = np.tan(np.linspace(0, np.radians(89), 200_000))
    distorted = r * np.polyval([k3, k2, k1, 1], r * r) / np.polyval([k6, k5, k4, 1], r * r)
    corner = np.hypot(*((pixel_grid(fit.image_size) - (fit.cx, fit.cy)) / (fit.fx, fit.fy)).T).max()
    assert (np.diff(distorted[: np.flatnonzero(distorted > corner)[0] + 1]) > 0).all()


def test_a_camera_that_folds_is_followed_closely(tmp_path):
    folded = Camera("radial:2", (1280, 960), 400, 400, 640, 480, (-0.1,), skew=0.01)
    assert export(folded, tmp_path, "kalibr").error.largest < 0.05


@pytest.mark.parametrize("change", [{"cx": 1e5}, {"coefficients": (1e20, -1e25)}, {"fx": 1e29}])
def test_an_absurd_camera_is_refused_or_gets_its_true_error(tmp_path, change):
    with contextlib.suppress(ModelError):
        assert export(replace(SIMPLE, model="radial:3", **change), tmp_path, "kalibr").error.largest > 0


def test_a_pinhole_format_says_what_it_cannot_hold(run, tmp_path):
    Calibration(FISHEYE).save(tmp_path / "calibration.json")
    pinhole = run("export", tmp_path, "-f", "mrcal", "--model", "opencv5", "-o", tmp_path)
    assert "over 80° off the axis" in pinhole.err
    assert "past 90°" in run("export", tmp_path, "-f", "colmap", "-o", tmp_path).err


def test_colmap_centre_is_half_a_pixel_further(tmp_path):
    line = export(SIMPLE, tmp_path, "colmap", name="7").files[0].read_text().splitlines()[-1]
    assert line == "7 OPENCV 1280 960 1000.0 1002.0 650.5 470.5 -0.2 0.08 0.0 0.0"


def test_ros_gets_the_name_and_the_framing(tmp_path):
    name = 'left: "é" #1'
    done = export(ODIS, tmp_path, "ros", framing="crop", name=name)
    info = yaml.safe_load(ros_rewrite(done.files[0]).read_text(encoding="utf-8"))
    matrix, terms, projection = (
        np.reshape(info[key]["data"], (info[key]["rows"], -1)).astype(float)
        for key in ("camera_matrix", "distortion_coefficients", "projection_matrix")
    )
    map_x, map_y = cv2.initUndistortRectifyMap(
        matrix, terms, None, projection[:, :3], (320, 240), cv2.CV_32FC1
    )
    assert (info["camera_name"], info["image_width"], info["image_height"]) == (name, 320, 240)
    assert -0.01 < min(map_x.min(), map_y.min(), 319 - map_x.max(), 239 - map_y.max()) < 0.5
