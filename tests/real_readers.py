"""Other tools' own code reading our camera files. Each takes a file and rays, and gives pixels."""

import json
import subprocess
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pytest
import yaml

ROS_CONVERTER = Path("/usr/lib/camera_calibration_parsers/convert")
# Debian builds mrcal for its own Python.
SYSTEM_PYTHON = Path("/usr/bin/python3")

_MRCAL = """
import json, sys, mrcal, numpy
model = mrcal.cameramodel(sys.argv[1])
print(json.dumps(mrcal.project(numpy.array(json.load(sys.stdin)), *model.intrinsics()).tolist()))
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


def opencv_project(rays, matrix, coefficients, fisheye):
    project = cv2.fisheye.projectPoints if fisheye else cv2.projectPoints
    matrix, coefficients = np.reshape(matrix, (3, 3)).astype(float), np.array(coefficients, float)
    return project(rays[None], np.zeros(3), np.zeros(3), matrix, coefficients)[0].reshape(-1, 2)


def opencv(path, rays):
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    matrix, coefficients = (file.getNode(key).mat() for key in ("camera_matrix", "distortion_coefficients"))
    return opencv_project(rays, matrix, coefficients, file.getNode("fisheye_model").real())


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


def kalibr(path, rays):
    """Kalibr cannot be installed without ROS. It reads plain YAML, and its two models are OpenCV's."""
    camera = yaml.safe_load(path.read_text(encoding="utf-8"))["cam0"]
    (fx, fy, cx, cy), coefficients = camera["intrinsics"], camera["distortion_coeffs"]
    assert [type(value) for value in coefficients] == [float] * 4
    fisheye = {"radtan": False, "equidistant": True}[camera["distortion_model"]]
    return opencv_project(rays, [fx, 0, cx, 0, fy, cy, 0, 0, 1], coefficients, fisheye)


def mrcal(path, rays):
    need_mrcal()
    command = [SYSTEM_PYTHON, "-c", _MRCAL, path]
    done = subprocess.run(
        command, input=json.dumps(rays.tolist()), text=True, check=True, capture_output=True
    )
    return np.array(json.loads(done.stdout))


READERS = {"opencv": opencv, "ros": ros, "colmap": colmap, "kalibr": kalibr, "mrcal": mrcal}
