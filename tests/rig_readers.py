"""Other tools' own code reading our rigs. Each takes the files and every camera's pixels, and gives points.

Kalibr and ORB-SLAM cannot be installed, so their files are read as their sources do, and OpenCV triangulates.
"""

import json
import os
import subprocess
from functools import cache

import cv2
import numpy as np
import pytest
from real_readers import SYSTEM_PYTHON, need_mrcal, plain_yaml

_START = "import json, sys, numpy\nfiles, pixels = sys.argv[1:], numpy.array(json.load(sys.stdin))\n"
_END = "\nprint(json.dumps(numpy.array(points).tolist()))"
_MRCAL = """
import mrcal
models = [mrcal.cameramodel(file) for file in files]
points = mrcal.triangulate(numpy.stack([pixels[0], pixels[-1]], axis=1), (models[0], models[-1]))
points = mrcal.transform_point_Rt(models[0].extrinsics_Rt_toref(), points)
"""
_ROS = """
import camera_calibration_parsers, image_geometry
model = image_geometry.StereoCameraModel()
model.fromCameraInfo(*(camera_calibration_parsers.readCalibration(file)[1] for file in files))
points = []
for left, right in zip(map(model.left.rectifyPoint, pixels[0]), map(model.right.rectifyPoint, pixels[1])):
    assert abs(left[1] - right[1]) < 0.1
    points.append(numpy.array(model.projectPixelTo3d(left, left[0] - right[0])) @ numpy.array(model.left.R))
"""
_ANIPOSE = """
from aniposelib.cameras import CameraGroup
points = CameraGroup.load(files[0]).triangulate(pixels, fast=True)
"""
_CONVERGED = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-12)


def _run(python, code, files, pixels):
    command = [python, "-c", _START + code + _END, *files]
    answer = subprocess.check_output(command, input=json.dumps(np.array(pixels).tolist()), text=True)
    return np.array(json.loads(answer))


@cache
def _has_ros():
    probe = (
        "from importlib.util import find_spec\n"
        "exit(not (find_spec('camera_calibration_parsers') and find_spec('image_geometry')))"
    )
    return (
        SYSTEM_PYTHON.exists()
        and not subprocess.run([SYSTEM_PYTHON, "-c", probe], capture_output=True).returncode
    )


def on_plane(pixels, matrix, coefficients, fisheye, **rectified):
    """OpenCV's undistorted points, without its limit of five steps."""
    lens = pixels[:, None], np.array(matrix, float), np.array(coefficients, float)
    if fisheye:
        return cv2.fisheye.undistortPoints(*lens, **rectified)[:, 0]
    undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
    return undistort(*lens, **{"R": np.eye(3), "P": np.eye(3)} | rectified, criteria=_CONVERGED)[:, 0]


def _triangulated(first, second, second_from_first):
    points = cv2.triangulatePoints(np.eye(3, 4), np.array(second_from_first, float)[:3], first.T, second.T)
    return (points[:3] / points[3]).T


def opencv_entries(file):
    if file.suffix == ".npz":
        with np.load(file) as arrays:
            return dict(arrays)
    storage = cv2.FileStorage(str(file), cv2.FILE_STORAGE_READ)
    nodes = {key: storage.getNode(key) for key in storage.root().keys()}  # noqa: SIM118 - not a dict
    return {
        key: node.mat() if node.isMap() else node.string() if node.isString() else node.real()
        for key, node in nodes.items()
    }


def opencv(files, pixels):
    """By R and T. The rectification, and E and F, must agree with them."""
    file = opencv_entries(files[0])
    lenses = [(own, file[f"M{n}"], file[f"D{n}"], file["fisheye_model"]) for n, own in enumerate(pixels, 1)]
    first, second = (on_plane(*lens) for lens in lenses)
    points = _triangulated(first, second, np.c_[file["R"], file["T"]])

    left, right = (on_plane(*lens, R=file[f"R{n}"], P=file[f"P{n}"]) for n, lens in enumerate(lenses, 1))
    by_q = cv2.perspectiveTransform(np.c_[left, (left - right)[:, 0]][None], file["Q"])[0]
    np.testing.assert_allclose(by_q @ file["R1"], points, atol=0.1)
    essential = file["M2"].T @ file["F"] @ file["M1"]
    np.testing.assert_allclose(essential * file["E"][1, 2] / essential[1, 2], file["E"], atol=1e-6)
    lines = cv2.computeCorrespondEpilines(first, 1, file["E"]).reshape(-1, 3)
    assert np.abs((lines[:, :2] * second).sum(axis=1) + lines[:, 2]).max() < 3e-4
    return points


def ros(files, pixels):
    if not _has_ros():
        pytest.skip(
            "Debian's python3-image-geometry and python3-camera-calibration-parsers are not installed"
        )
    return _run(SYSTEM_PYTHON, _ROS, files, pixels)


def mrcal(files, pixels):
    need_mrcal()
    return _run(SYSTEM_PYTHON, _MRCAL, files, pixels)


def anipose(files, pixels):
    """It brings OpenCV's contrib build, which would replace the ordinary one."""
    if not (python := os.environ.get("LENSWRIGHT_ANIPOSE_PYTHON")):
        pytest.skip("LENSWRIGHT_ANIPOSE_PYTHON does not name a Python with aniposelib")
    return _run(python, _ANIPOSE, files, pixels)


def colmap(files, pixels):
    """By the text model. The rig's configuration must say the same."""
    pycolmap = pytest.importorskip("pycolmap")
    for name in ("frames.txt", "images.txt", "points3D.txt"):
        files[0].with_name(name).touch()
    model, last = pycolmap.Reconstruction(str(files[0].parent)), len(pixels)
    pose = model.rigs[1].sensor_from_rig(pycolmap.sensor_t(pycolmap.SensorType.CAMERA, last)).matrix()
    configured = pycolmap.read_rig_config(str(files[2]))[0].cameras
    assert [own.ref_sensor for own in configured] == [True] + [False] * (last - 1)
    np.testing.assert_allclose(configured[-1].cam_from_rig.matrix(), pose, atol=1e-12)
    np.testing.assert_allclose(configured[-1].camera.params, model.cameras[last].params, atol=1e-12)
    first, second = (model.cameras[number].cam_from_img(pixels[number - 1] + 0.5) for number in (1, last))
    return np.array(
        [pycolmap.triangulate_point(np.eye(3, 4), pose, *own) for own in zip(first, second, strict=True)]
    )


def kalibr(files, pixels):
    chain, last_from_first, planes = plain_yaml(files[0]), np.eye(4), []
    for index, own in enumerate(pixels):
        camera = chain[f"cam{index}"]
        if index:
            assert all(type(value) is float for row in camera["T_cn_cnm1"] for value in row)
            last_from_first = camera["T_cn_cnm1"] @ last_from_first
        fx, fy, cx, cy = camera["intrinsics"]
        matrix, fisheye = [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], camera["distortion_model"] == "equidistant"
        planes.append(on_plane(own, matrix, camera["distortion_coeffs"], fisheye))
    return _triangulated(planes[0], planes[-1], last_from_first)


def orbslam(files, pixels):
    file, planes = opencv_entries(files[0]), []
    fisheye = {"PinHole": False, "KannalaBrandt8": True}[file["Camera.type"]]
    for prefix, own in zip(("Camera1", "Camera2"), pixels, strict=True):
        keys = "fx fy cx cy " + ("k1 k2 k3 k4" if fisheye else "k1 k2 p1 p2 k3")
        fx, fy, cx, cy, *terms = (file[f"{prefix}.{key}"] for key in keys.split())
        planes.append(on_plane(own, [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], terms, fisheye))
        assert not fisheye or file[f"{prefix}.overlappingEnd"] > file[f"{prefix}.overlappingBegin"]
    assert file["Stereo.T_c1_c2"].dtype == np.float32 and file["Stereo.ThDepth"] > 0
    return _triangulated(*planes, np.linalg.inv(file["Stereo.T_c1_c2"]))


READERS = {"opencv": opencv, "npz": opencv, "ros": ros, "orbslam": orbslam}
READERS |= {"colmap": colmap, "kalibr": kalibr, "mrcal": mrcal, "anipose": anipose}
