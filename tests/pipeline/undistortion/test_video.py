import json
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np
import pytest

from lenswright.pipeline.undistortion.resampling import Undistorter

pytestmark = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")


def ffmpeg(arguments):
    return subprocess.check_output(["ffmpeg", "-nostdin", "-v", "error", *arguments.split()])


def film(name, options="-c:v mpeg4 -q:v 2", rate="25"):
    ffmpeg(f"-f lavfi -i gradients=size=96x64:rate={rate}:seed=1:n=4 -r {rate} -frames:v 12 {options} {name}")


def probe(name):
    command = f"ffprobe -v error -count_frames -show_streams -of json {name}"
    return json.loads(subprocess.check_output(command.split()))["streams"][0]


def first_frame(name, shape):
    """As a player shows it."""
    return np.frombuffer(ffmpeg(f"-i {name} -frames:v 1 -f rawvideo -pix_fmt bgr24 -"), np.uint8).reshape(
        shape
    )


@pytest.mark.parametrize(
    ("suffix", "rate"),
    [("mp4", "30000/1001"), ("mov", "120000/1001"), ("avi", "15/2"), ("mkv", "25")],
)
def test_frames_and_rate_are_kept(run, lens, suffix, rate):
    film("a.mp4", rate=rate)
    result = run("undistort", "lens.json", "a.mp4", "-o", f"b.{suffix}")
    stream = probe(f"b.{suffix}")
    assert (result.status, stream["nb_read_frames"]) == (0, "12")
    assert float(Fraction(stream["r_frame_rate"])) == pytest.approx(float(Fraction(rate)), rel=1e-5)
    expected = cv2.undistort(first_frame("a.mp4", (64, 96, 3)), *lens)
    assert cv2.absdiff(first_frame(f"b.{suffix}", (64, 96, 3)), expected).mean() < 4
    assert "Audio is not carried over" in result.err


@pytest.mark.parametrize("layout", ["gray", "gray16le"])
def test_grey_video_keeps_every_bit(run, layout):
    film("a.mkv", f"-c:v ffv1 -pix_fmt {layout}")
    assert run("undistort", "pinhole.json", "a.mkv", "-o", "b.mkv").status == 0
    assert ffmpeg("-i a.mkv -f rawvideo -") == ffmpeg("-i b.mkv -f rawvideo -")


def test_what_is_lost_is_said(run):
    film("a.mkv", "-c:v ffv1 -pix_fmt yuv420p10le")
    warnings = run("undistort", "lens.json", "a.mkv", "-o", "b.mp4", "--size", "95x64").err
    assert "8 bits" in warnings
    assert "even" in warnings


@pytest.mark.parametrize("angle", [90, 270])
def test_a_rotated_video_is_shown_the_same_way_up(run, angle):
    film("level.mp4")
    modern = b"-display_rotation" in ffmpeg("-h full")
    tag = (
        f"-display_rotation {angle} -i level.mp4" if modern else f"-i level.mp4 -metadata:s:v rotate={angle}"
    )
    ffmpeg(f"{tag} -c copy a.mp4")
    assert "turned upright" in run("undistort", "pinhole.json", "a.mp4", "-o", "b.mp4").err
    assert cv2.absdiff(first_frame("a.mp4", (96, 64, 3)), first_frame("b.mp4", (96, 64, 3))).mean() < 4


def test_a_wrong_size_damage_and_an_interruption_leave_no_file(run, monkeypatch):
    film("a.mp4")
    Path("cut.mp4").write_bytes(Path("a.mp4").read_bytes()[:900])
    assert (
        "96x64, but the camera is for 48x32"
        in run("undistort", "lens.json", "a.mp4", "-o", "out", "--resize", "48x32").err
    )
    assert "cannot be decoded" in run("undistort", "lens.json", "cut.mp4", "-o", "out").err
    frames = [np.zeros((64, 96, 3), np.uint8)] * 3

    def apply(self, pixels):
        if not frames:
            raise KeyboardInterrupt
        return frames.pop()

    monkeypatch.setattr(Undistorter, "apply", apply)
    assert run("undistort", "lens.json", "a.mp4", "-o", "out").status != 0
    assert list(Path("out").iterdir()) == []
