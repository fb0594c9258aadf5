"""Other tools' own code reading our camera files. Each takes a file and rays, and gives pixels.

Where a tool cannot be installed, its file is read as its source does and projected by its published formula.
"""

import atexit
import json
import os
import subprocess
from functools import cache
from pathlib import Path
from subprocess import PIPE
from xml.etree import ElementTree

import cv2
import numpy as np
import published
import pytest
import yaml

ROS_CONVERTER = Path("/usr/lib/camera_calibration_parsers/convert")
# Debian builds mrcal for its own Python.
SYSTEM_PYTHON = Path("/usr/bin/python3")

_MRCAL = """
import json, sys, mrcal, numpy
for path, rays in map(json.loads, sys.stdin):
    pixels = mrcal.project(numpy.array(rays), *mrcal.cameramodel(path).intrinsics())
    print(json.dumps(pixels.tolist()), flush=True)
"""
_OMNIDIR = """
import json, sys, cv2, numpy
rays, K, xi, D = map(numpy.array, json.load(sys.stdin))
pixels = cv2.omnidir.projectPoints(rays[None], numpy.zeros(3), numpy.zeros(3), K, float(xi), D)[0]
print(json.dumps(pixels.reshape(-1, 2).tolist()))
"""


@cache
def _has_mrcal():
    probe = "import importlib.util as u; exit(not u.find_spec('mrcal'))"
    return SYSTEM_PYTHON.exists() and subprocess.run([SYSTEM_PYTHON, "-c", probe]).returncode == 0


def need_mrcal():
    if not _has_mrcal():
        pytest.skip("Debian's python3-mrcal is not installed")


def need_ros():
    if not ROS_CONVERTER.exists():
        pytest.skip("Debian's camera-calibration-parsers-tools is not installed")


def contrib_python():
    """OpenCV's contrib build replaces the ordinary one, so it lives in an environment of its own."""
    python = os.environ.get("LENSWRIGHT_CONTRIB_PYTHON")
    if not python:
        pytest.skip("LENSWRIGHT_CONTRIB_PYTHON does not name a Python with opencv-contrib-python-headless")
    return python


def omnidir_project(rays, matrix, xi, coefficients):
    arguments = rays, np.reshape(matrix, (3, 3)), np.squeeze(xi), np.reshape(coefficients, (1, 4))
    request = json.dumps([np.asarray(argument, float).tolist() for argument in arguments])
    answer = subprocess.check_output([contrib_python(), "-c", _OMNIDIR], input=request, text=True)
    return np.array(json.loads(answer))


def opencv_project(rays, matrix, coefficients, fisheye):
    project = cv2.fisheye.projectPoints if fisheye else cv2.projectPoints
    matrix, coefficients = np.reshape(matrix, (3, 3)).astype(float), np.array(coefficients, float)
    return project(rays[None], np.zeros(3), np.zeros(3), matrix, coefficients)[0].reshape(-1, 2)


def opencv(path, rays):
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    matrix, coefficients = (file.getNode(key).mat() for key in ("camera_matrix", "distortion_coefficients"))
    if not file.getNode("xi").empty():
        return omnidir_project(rays, matrix, file.getNode("xi").real(), coefficients)
    return opencv_project(rays, matrix, coefficients, file.getNode("fisheye_model").real())


def npz(path, rays):
    file = np.load(path)
    if "xi" in file:
        return omnidir_project(rays, file["camera_matrix"], file["xi"], file["dist_coeffs"])
    return opencv_project(rays, file["camera_matrix"], file["dist_coeffs"], file["fisheye_model"])


def ros_rewrite(path):
    """The file as ROS's parser understood it."""
    need_ros()
    copy = path.with_name("rewritten.yaml")
    subprocess.run([ROS_CONVERTER, path, copy], check=True, capture_output=True)
    return copy


def ros(path, rays):
    info = yaml.safe_load(ros_rewrite(path).read_text(encoding="utf-8"))
    matrix, coefficients = info["camera_matrix"]["data"], info["distortion_coefficients"]["data"]
    assert (
        len(coefficients)
        == {"plumb_bob": 5, "rational_polynomial": 8, "equidistant": 4}[info["distortion_model"]]
    )
    return opencv_project(rays, matrix, coefficients, info["distortion_model"] == "equidistant")


def colmap(path, rays):
    pycolmap = pytest.importorskip("pycolmap")
    for name in ("images.txt", "points3D.txt"):
        path.with_name(name).touch()
    return pycolmap.Reconstruction(str(path.parent)).cameras[1].img_from_cam(rays) - 0.5


def plain_yaml(path):
    return yaml.safe_load(path.read_text(encoding="utf-8").replace("%YAML:1.0", "#"))


def kalibr(path, rays, name="cam0"):
    """Kalibr cannot be installed without ROS. It reads plain YAML, and checks these ranges."""
    camera = plain_yaml(path)[name]
    (*leading, fx, fy, cx, cy), terms = camera["intrinsics"], camera["distortion_coeffs"]
    assert all(type(value) is float for value in terms)
    match camera["camera_model"], camera["distortion_model"], leading, terms:
        case "pinhole", "radtan" | "equidistant" as model, [], [_, _, _, _]:
            return opencv_project(rays, [fx, 0, cx, 0, fy, cy, 0, 0, 1], terms, model == "equidistant")
        case "pinhole", "fov", [], [omega] if omega >= 0:
            plane = published.field_of_view(rays, omega)
        case "omni", "radtan", [xi], [_, _, _, _] if xi >= 0:
            plane = published.mei(rays, xi, *terms)
        case "omni", "none", [xi], [] if xi >= 0:
            plane = published.mei(rays, xi)
        case "ds", "none", [xi, alpha], [] if 0 <= alpha < 1:
            plane = published.double_sphere(rays, xi, alpha)
        case "eucm", "none", [alpha, beta], [] if 0 <= alpha < 1 and beta >= 0:
            plane = published.extended_unified(rays, alpha, beta)
        case _:
            pytest.fail(f"Kalibr would refuse {camera}")
    return plane * (fx, fy) + (cx, cy)


def basalt(path, rays):
    """dscamera reads the double sphere."""
    (camera, *_) = json.loads(path.read_bytes())["value0"]["intrinsics"]
    numbers, model = camera["intrinsics"], camera["camera_type"]
    fx, fy, cx, cy = (numbers[key] for key in ("fx", "fy", "cx", "cy"))
    if model == "ds":
        return pytest.importorskip("dscamera").DSCamera(str(path)).world2cam(rays)[0]
    if model in ("ucm", "eucm"):
        beta = numbers["beta"] if model == "eucm" else 1
        return published.extended_unified(rays, numbers["alpha"], beta) * (fx, fy) + (cx, cy)
    keys = {"kb4": "k1 k2 k3 k4", "pinhole-radtan8": "k1 k2 p1 p2 k3 k4 k5 k6"}[model].split()
    assert model == "kb4" or (np.hypot(*rays[:, :2].T) <= numbers["rpmax"] * rays[:, 2]).all()
    return opencv_project(
        rays, [fx, 0, cx, 0, fy, cy, 0, 0, 1], [numbers[key] for key in keys], model == "kb4"
    )


def orbslam(path, rays):
    """ORB-SLAM calls cv2.FileStorage, and insists on real numbers."""
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    prefix = "Camera1" if file.getNode("File.version").string() == "1.0" else "Camera"
    model = file.getNode("Camera.type").string() if prefix == "Camera1" else "PinHole"
    keys = "fx fy cx cy " + {"PinHole": "k1 k2 p1 p2 k3", "KannalaBrandt8": "k1 k2 k3 k4"}[model]
    nodes = [file.getNode(f"{prefix}.{key}") for key in keys.split()]
    assert all(node.isReal() for node in nodes)
    fx, fy, cx, cy, *terms = (node.real() for node in nodes)
    return opencv_project(rays, [fx, 0, cx, 0, fy, cy, 0, 0, 1], terms, model == "KannalaBrandt8")


def gyroflow(path, rays):
    """With the principal point as it is stored."""
    profile = json.loads(path.read_bytes())
    assert profile["calibrator_version"]
    matrix, terms = (profile["fisheye_params"][key] for key in ("camera_matrix", "distortion_coeffs"))
    fisheye = {"opencv_fisheye": True, "opencv_standard": False}[
        profile.get("distortion_model", "opencv_fisheye")
    ]
    return opencv_project(rays, matrix, terms, fisheye and np.float32(terms).any())


def metashape(path, rays):
    texts = {element.tag: element.text for element in ElementTree.parse(path).getroot()}
    numbers = {tag: float(text) for tag, text in texts.items() if tag not in ("projection", "date")}
    return published.metashape(rays, texts["projection"], **numbers) - 0.5


@cache
def _mrcal_process():
    """One for all tests, since its start takes far longer than an answer."""
    process = subprocess.Popen([SYSTEM_PYTHON, "-c", _MRCAL], stdin=PIPE, stdout=PIPE, text=True)
    atexit.register(lambda: (process.kill(), process.communicate()))
    return process


def mrcal(path, rays):
    need_mrcal()
    process = _mrcal_process()
    print(json.dumps([str(Path(path).resolve()), rays.tolist()]), file=process.stdin, flush=True)
    if not (answer := process.stdout.readline()):
        _mrcal_process.cache_clear()
        raise ValueError(f"mrcal cannot read {path}")
    return np.array(json.loads(answer))


READERS = {"opencv": opencv, "ros": ros, "colmap": colmap, "kalibr": kalibr, "mrcal": mrcal}
READERS |= {"npz": npz, "basalt": basalt, "orbslam": orbslam, "gyroflow": gyroflow, "metashape": metashape}
