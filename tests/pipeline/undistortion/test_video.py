"""What holds with PyAV and without it, and what only the fallback does."""

import sys
from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np
import pytest
from clips import film, first_frames, needs_ffmpeg, probe, raw, rotate

from lenswright.pipeline.undistortion.video import has_pyav

pytestmark = needs_ffmpeg


@pytest.fixture
def without_pyav(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)


@pytest.fixture(params=["pyav", "opencv"])
def writer(request):
    if request.param == "opencv":
        request.getfixturevalue("without_pyav")
    elif not has_pyav():
        pytest.skip("PyAV is not installed")
    return request.param


@pytest.mark.parametrize(
    ("writer", "suffix", "rate"),
    [
        ("opencv", "mp4", "30000/1001"),
        ("opencv", "mov", "120000/1001"),
        ("opencv", "avi", "15/2"),
        ("opencv", "mkv", "25"),
        ("pyav", "avi", "120000/1001"),
    ],
    indirect=["writer"],
)
def test_frames_and_rate_are_kept(run, lens, writer, suffix, rate):
    film("a.mp4", f"-c:v mpeg4 -q:v 2 -r {rate}", rate)
    result = run("undistort", "lens.json", "a.mp4", "-o", f"b.{suffix}")
    stream = probe(f"b.{suffix}")
    assert (result.status, stream["nb_read_frames"]) == (0, "12")
    # For H.264 in AVI, r_frame_rate is only ffprobe's guess at the nearest usual rate.
    written = stream["avg_frame_rate" if writer == "pyav" else "r_frame_rate"]
    assert float(Fraction(written)) == pytest.approx(float(Fraction(rate)), rel=1e-5)
    before, after = first_frames("a.mp4", f"b.{suffix}")
    assert cv2.absdiff(after, cv2.undistort(before, *lens)).mean() < 4
    assert ("Audio is not carried over" in result.err) == (writer == "opencv")


@pytest.mark.parametrize("layout", ["gray", "gray16le"])
def test_grey_video_keeps_every_bit(run, writer, layout):
    film("a.mkv", f"-c:v ffv1 -pix_fmt {layout}")
    assert run("undistort", "pinhole.json", "a.mkv", "-o", "b.mkv").status == 0
    before, after = raw("a.mkv", "b.mkv")
    assert before == after


def test_the_fallback_says_what_is_lost(run, without_pyav):
    film("a.mkv", "-c:v ffv1 -pix_fmt yuv420p10le")
    warnings = run("undistort", "lens.json", "a.mkv", "-o", "b.mp4", "--size", "95x64").err
    for words in ("has 8 bits", "even", "colour tags", "pixel aspect", "pip install --upgrade av"):
        assert words in warnings


def test_an_opencv_that_cannot_encode_points_to_the_extra(run, without_pyav, monkeypatch):
    film("a.mp4")
    writer = cv2.VideoWriter

    class WithoutFfmpeg:
        fourcc = writer.fourcc

        def __new__(cls, name, backend, *rest):
            return writer(name, backend, *rest) if backend == cv2.CAP_OPENCV_MJPEG else writer()

    monkeypatch.setattr(cv2, "VideoWriter", WithoutFfmpeg)
    monkeypatch.setattr(cv2.videoio_registry, "hasBackend", lambda backend: False)
    refused = run("undistort", "lens.json", "a.mp4", "-o", "b.mp4")
    assert (refused.status, Path("b.mp4").exists()) == (1, False)
    assert "pip install --upgrade av" in refused.err.splitlines()[-1]
    assert run("undistort", "lens.json", "a.mp4", "-o", "b.avi").status == 0
    assert probe("b.avi")["nb_read_frames"] == "12"


def test_a_video_two_pixels_off_is_matched_at_its_top_left(run, writer):
    film("a.mkv", "-c:v ffv1 -pix_fmt gray -s 94x66")
    assert "a pixel or two off" in run("undistort", "pinhole.json", "a.mkv", "-o", "b.mkv").err
    before, after = (np.frombuffer(own, np.uint8) for own in raw("a.mkv", "b.mkv"))
    np.testing.assert_array_equal(after.reshape(12, 64, 96)[..., :94], before.reshape(12, 66, 94)[:, :64])


@pytest.mark.parametrize(("name", "muxer"), [("a.ts", "mpegts"), ("é照.insv", "mp4")])
def test_other_containers_become_mp4(run, writer, name, muxer):
    film(name, f"-c:v libx264 -f {muxer}")
    assert run("undistort", "lens.json", name, "-o", "out").status == 0
    stream = probe(f"out/{name}.mp4")
    assert (stream["nb_read_frames"], float(stream["start_time"])) == ("12", 0)


@pytest.mark.parametrize(
    ("writer", "angle"), [("opencv", 90), ("opencv", 270), ("pyav", 270)], indirect=["writer"]
)
def test_a_rotated_video_is_turned_upright_where_no_tag_can_be_written(run, writer, angle):
    film("level.mp4")
    rotate("level.mp4", angle, "a.mp4")
    assert "turned upright" in run("undistort", "pinhole.json", "a.mp4", "-o", "b.avi").err
    assert cv2.absdiff(*first_frames("a.mp4", "b.avi", shape=(96, 64, 3))).mean() < 4


def test_a_wrong_size_damage_and_an_interruption_leave_no_file(run, writer, monkeypatch):
    film("a.mp4")
    Path("cut.mp4").write_bytes(Path("a.mp4").read_bytes()[:900])
    assert (
        "96x64, but the camera is for 48x32"
        in run("undistort", "lens.json", "a.mp4", "-o", "out", "--resize", "48x32").err
    )
    assert "cannot be decoded" in run("undistort", "lens.json", "cut.mp4", "-o", "out").err
    remap, calls = cv2.remap, iter(range(7))

    def interrupted(*arguments, **options):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return remap(*arguments, **options)

    monkeypatch.setattr(cv2, "remap", interrupted)
    assert run("undistort", "lens.json", "a.mp4", "-o", "out").status != 0
    assert list(Path("out").iterdir()) == []
