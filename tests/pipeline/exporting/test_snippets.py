"""Runs each section of docs/exporting.md that has code."""

import re
import shutil
import subprocess
from pathlib import Path

import cv2
import numpy as np
import pytest
from real_readers import SYSTEM_PYTHON, need_mrcal, need_ros, opencv_project

from lenswright.distortion import Camera
from lenswright.pipeline import Calibration

PAGE = (Path(__file__).parents[3] / "docs" / "exporting.md").read_text(encoding="utf-8")
SECTIONS = {part.partition("\n")[0]: part for part in re.split(r"\n#+ ", PAGE) if "```" in part}
TERMS = np.array([-0.25, 0.08, 0.002, -0.001, 0.0])
CAMERA = Camera("opencv5", (640, 480), 530, 531, 330, 235, TERMS)


@pytest.fixture
def photo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Calibration(CAMERA).save("calibration.json")
    image = cv2.resize(np.random.default_rng(0).integers(0, 256, (24, 32, 3), np.uint8), (640, 480))
    Path("photos").mkdir()
    cv2.imwrite("photo.png", image)
    cv2.imwrite("photos/1.jpg", image)
    Path("points.csv").write_text("u,v\n10,20\n")
    video = cv2.VideoWriter("clip.mp4", cv2.VideoWriter.fourcc(*"mp4v"), 25, (640, 480))
    video.write(image)
    video.release()
    return image


@pytest.mark.parametrize("title", SECTIONS)
def test_section(run, photo, title):
    text, names = SECTIONS[title], {}
    for module in re.findall(r"import .*\b(OpenEXR|pycolmap)", text):
        pytest.importorskip(module)
    if title == "ffmpeg" and not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    {"ROS": need_ros, "mrcal": need_mrcal}.get(title, lambda: None)()

    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            for words in map(str.split, code.splitlines()):
                if words[0] == "lenswright":
                    assert run(*words[1:]).status == 0
                else:
                    subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL)
                assert Path(words[-1]).exists() or Path(words[-1] + "_x.pgm").exists() or "--framing" in words
        elif title == "mrcal":
            printed = subprocess.check_output([SYSTEM_PYTHON, "-c", code + "print(*pixel)"], text=True)
            names["pixel"] = np.array(printed.split(), float)
        else:
            exec(code, names)

    if "result" in names:
        assert cv2.absdiff(names["result"], cv2.undistort(photo, CAMERA.matrix, TERMS)).max() <= 1
    if "pixel" in names:
        expected = opencv_project(np.array([[0.2, 0.1, 1.0]]), CAMERA.matrix, TERMS, fisheye=False)[0]
        np.testing.assert_allclose(names["pixel"], expected, rtol=0, atol=1e-6)
