"""Map files against the programs that read them."""

import json
import shutil
import subprocess
from dataclasses import replace

import cv2
import numpy as np
import pytest
from real_readers import opencv_project

from lenswright.distortion import Camera
from lenswright.pipeline import export

TERMS = np.array([-0.25, 0.08, 0.002, -0.001, 0.0])
CAMERA = Camera("opencv5", (200, 150), 170, 171, 103, 71, TERMS)


def read_npz(files, source_size):
    with np.load(files[0]) as file:
        return file["map_x"], file["map_y"], file["valid"], file["camera_matrix"]


def read_storage(files, source_size):
    file = cv2.FileStorage(str(files[0]), cv2.FILE_STORAGE_READ)
    return [file.getNode(key).mat() for key in ("map_x", "map_y", "valid", "camera_matrix")]


def read_stmap(files, source_size):
    import OpenEXR

    file = OpenEXR.File(str(files[0]))
    red, green, blue = np.moveaxis(file.channels()["RGB"].pixels, 2, 0)
    assert red.dtype == np.float32
    return (
        red * source_size[0] - 0.5,
        (1 - green) * source_size[1] - 0.5,
        blue,
        file.header()["camera_matrix"],
    )


def read_pgm(files, source_size):
    map_x, map_y = (cv2.imread(str(file), cv2.IMREAD_UNCHANGED) for file in files[:2])
    return map_x, map_y, map_x < source_size[0], np.array(json.loads(files[2].read_text())["camera_matrix"])


@pytest.fixture(
    params=[
        ("maps", "m.npz", read_npz, 1e-3),
        *(("opencv-maps", f"m.{end}", read_storage, 1e-3) for end in ("yml", "xml", "json", "yml.gz")),
        ("stmap", "m.exr", read_stmap, 1e-3),
        ("ffmpeg", "m", read_pgm, 0.501),
    ],
    ids=lambda case: f"{case[0]} {case[1]}",
)
def through_file(request, tmp_path):
    name, file, read, tolerance = request.param
    if name == "stmap":
        pytest.importorskip("OpenEXR")

    def write_and_read(camera, source_size, **options):
        map_x, map_y, valid, matrix = read(
            export(camera, tmp_path / file, name, **options).files, source_size
        )
        return np.dstack([map_x, map_y]), valid == 1, matrix, tolerance

    return write_and_read


@pytest.mark.parametrize("direction", ["undistort", "redistort"])
def test_no_distortion_gives_the_identity(through_file, direction):
    pinhole = replace(CAMERA, coefficients=np.zeros(5))
    positions, valid, matrix, _ = through_file(pinhole, (200, 150), direction=direction)
    assert valid.all()
    assert np.abs(positions - np.dstack(np.meshgrid(range(200), range(150)))).max() < 1e-4
    np.testing.assert_allclose(matrix, CAMERA.matrix)


def test_undistortion_is_opencvs_for_the_matrix_in_the_file(through_file):
    positions, valid, matrix, tolerance = through_file(CAMERA, (200, 150), framing="full", size=(260, 170))
    expected = cv2.initUndistortRectifyMap(CAMERA.matrix, TERMS, None, matrix, (260, 170), cv2.CV_32FC2)[0]
    assert np.abs(positions - expected)[valid].max() < tolerance
    assert (valid != ((expected >= 0) & (expected <= (199, 149))).all(axis=2)).sum() < 3


def test_redistortion_is_undone_by_opencvs_projection(through_file):
    options = {"framing": "crop", "size": (260, 170), "direction": "redistort"}
    positions, valid, matrix, tolerance = through_file(CAMERA, (260, 170), **options)
    rays = np.c_[positions[valid], np.ones(valid.sum())] @ np.linalg.inv(matrix).T
    pixels = opencv_project(rays, CAMERA.matrix, TERMS, fisheye=False)
    assert 0.5 < valid.mean() < 1
    assert np.abs(pixels - np.argwhere(valid)[:, ::-1]).max() < tolerance


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
def test_ffmpeg_takes_the_nearest_pixel_and_fills_the_rest(tmp_path):
    image = np.random.default_rng(0).integers(1, 256, (150, 200, 3), np.uint8)
    cv2.imwrite(str(tmp_path / "in.png"), image)
    export(CAMERA, tmp_path / "m", "ffmpeg", framing="full", size=(260, 170))
    command = "ffmpeg -v error -i in.png -i m_x.pgm -i m_y.pgm -lavfi remap out.png"
    subprocess.run(command.split(), cwd=tmp_path, check=True, stdin=subprocess.DEVNULL)
    expected = cv2.remap(image, *CAMERA.undistortion_maps("full", size=(260, 170))[:2], cv2.INTER_NEAREST)
    assert (cv2.imread(str(tmp_path / "out.png")) != expected).mean() < 1e-4
