"""A video comes out as it went in. ffprobe and ffmpeg are the judges."""

from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np
import pytest
from clips import BT709, ffmpeg, ffprobe, film, frames, needs_ffmpeg, probe, raw, rotate, rotation_of, streams

from lenswright.pipeline.undistortion.video import has_pyav
from lenswright.pipeline.undistortion.video.clock import Clock

pytestmark = [needs_ffmpeg, pytest.mark.skipif(not has_pyav(), reason="PyAV is not installed")]

LOOK = ("codec_name", "pix_fmt", "color_space", "color_range", "color_primaries", "color_transfer")
SHAPE = ("width", "height", "sample_aspect_ratio", "nb_read_frames", "r_frame_rate")


def described(stream):
    return {key: stream.get(key) for key in LOOK + SHAPE}


def sound_packets(name):
    return ffmpeg(f"-i {name} -map 0:a -c copy -f data -")


def planes(name):
    """Of a single frame of 96x64 pixels in 4:2:0, deeper than 8 bits."""
    samples = np.frombuffer(raw(name)[0], "<u2")
    return samples[: 96 * 64].reshape(64, 96), *samples[96 * 64 :].reshape(2, 32, 48)


def test_a_bt709_10_bit_rotated_clip_with_audio_keeps_all_four_and_its_colours(run):
    look = f"-vf scale=out_color_matrix=bt709,format=yuv420p10le,setsar=4/3 {BT709} -color_range tv"
    film("level.mp4", f"-c:v libx264 -crf 10 {look}", rate="30000/1001", sound=True)
    rotate("level.mp4", 90, "a.mp4")
    done = run("undistort", "pinhole.json", "a.mp4", "-o", "b.mp4")
    assert (done.status, done.err) == (0, "")
    (old, old_sound), (new, new_sound) = streams("a.mp4"), streams("b.mp4")
    assert (new["color_space"], new["pix_fmt"], rotation_of(new)) == ("bt709", "yuv420p10le", 90)
    assert described(new) == described(old)
    assert [new[key] for key in ("start_time", "duration")] == [old["start_time"], old["duration"]]
    assert new_sound["start_time"] == old_sound["start_time"]
    assert sound_packets("b.mp4") == sound_packets("a.mp4")
    # Over blocks of pixels, so that the figure is the colours' shift and not the encoder's noise.
    errors = np.subtract(*frames("b.mp4", "a.mp4", shape=(96, 64, 3)), dtype=float)
    assert np.abs(errors.reshape(12, 6, 16, 4, 16, 3).mean(axis=(2, 4))).max() < 2


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mkv", f"-c:v libx264 -pix_fmt yuvj422p {BT709} -vf setsar=8/9"),
        (
            "a.mov",
            "-c:v libx265 -x265-params log-level=none -pix_fmt yuv420p10le -colorspace bt2020nc "
            "-color_primaries bt2020 -color_trc arib-std-b67",
        ),
        ("a.mov", f"-c:v prores_ks -pix_fmt yuv422p10le {BT709}"),
        ("a.avi", "-c:v mjpeg -pix_fmt yuvj422p -q:v 2"),
    ],
)
def test_codec_and_look_are_kept(run, name, options):
    film(name, options)
    assert run("undistort", "pinhole.json", name, "-o", "out").err == ""
    old, new = described(probe(name)), described(probe(f"out/{name}"))
    assert new == old | {key: new[key] for key in old if old[key] is None}
    assert cv2.absdiff(*frames(name, f"out/{name}")).mean() < 2


@pytest.mark.parametrize("layout", ["yuva420p", "gbrp12le", "bgra"])
def test_lossless_video_keeps_every_bit(run, layout):
    film("a.mkv", f"-c:v ffv1 -pix_fmt {layout}")
    assert run("undistort", "pinhole.json", "a.mkv", "-o", "b.mkv").err == ""
    before, after = raw("a.mkv", "b.mkv")
    assert before == after


@pytest.mark.parametrize("layout", ["bgr24", "gray"])
def test_other_layouts_become_ordinary_h264_in_the_same_colours(run, layout):
    film("a.avi", f"-c:v rawvideo -pix_fmt {layout}")
    assert run("undistort", "pinhole.json", "a.avi", "-o", "b.mp4").err == ""
    assert probe("b.mp4")["pix_fmt"] in ("yuv420p", "yuvj420p")
    errors = np.subtract(*frames("b.mp4", "a.avi"), dtype=float)
    assert np.abs(errors).mean() < 2.5


def test_chroma_moves_with_luma(run, lens):
    # Cb and Cr hold their own places in the picture, in 64ths of a pixel.
    y, x = np.mgrid[0.5:64:2, 0:96:2]
    Path("a.yuv").write_bytes(
        np.r_[np.zeros(96 * 64), 64 * x.ravel(), 64 * y.ravel()].astype("<u2").tobytes()
    )
    ffmpeg("-f rawvideo -s 96x64 -pix_fmt yuv420p16le -i a.yuv -c:v ffv1 a.mkv")
    run("undistort", "lens.json", "a.mkv", "-o", "b.mkv")
    matrix, terms = lens
    rays = np.stack([x, y, np.ones_like(x)], axis=-1).reshape(-1, 3) @ np.linalg.inv(matrix).T
    expected = cv2.projectPoints(rays, np.zeros(3), np.zeros(3), matrix, terms)[0].reshape(*x.shape, 2)
    found = np.stack(planes("b.mkv")[1:], axis=-1) / 64
    assert np.abs(found - expected).max() < 0.06


@pytest.mark.parametrize(("colour_range", "black"), [("tv", 64), ("pc", 0)])
def test_what_is_not_seen_is_black_and_nothing_overshoots(run, colour_range, black):
    stripes = np.tile([1023, 1023, 300], 32 * 64)
    Path("a.yuv").write_bytes(np.r_[stripes, np.full(96 * 32, 700)].astype("<u2").tobytes())
    ffmpeg(f"-f rawvideo -s 96x64 -pix_fmt yuv420p10le -color_range {colour_range} -i a.yuv -c:v ffv1 a.mkv")
    run("undistort", "lens.json", "a.mkv", "-o", "b.mkv", "--framing", "full", "--interpolation", "lanczos")
    luma, blue, red = planes("b.mkv")
    assert (luma[0, 48], blue[0, 24], red[0, 24], blue[16, 24]) == (black, 512, 512, 700)
    assert (luma.max(), luma[luma != black].min() > 150) == (1023, True)


def test_a_variable_rate_tags_chapters_and_subtitles_are_kept(run):
    Path("a.srt").write_text("1\n00:00:00,100 --> 00:00:00,300\nHello\n")
    Path("tags.txt").write_text(
        ";FFMETADATA1\ntitle=Lens\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=4\ntitle=One\n"
    )
    uneven = "-vf setpts=PTS+N*N -fps_mode passthrough"
    film("a.mp4", f"-i a.srt -i tags.txt -map_metadata 2 -c:s mov_text -c:v libx264 {uneven}")
    assert run("undistort", "lens.json", "a.mp4", "-o", "b.mp4").err == ""
    entries = "-select_streams v -show_entries frame=pts_time:format_tags=title:chapter_tags=title"
    old, new = ffprobe("a.mp4", entries), ffprobe("b.mp4", entries)
    times = [[frame["pts_time"] for frame in each["frames"]] for each in (old, new)]
    assert times[0] == times[1]
    assert len(set(np.diff(np.array(times[1], float)).round(3))) > 5
    assert (new["format"]["tags"]["title"], new["chapters"][0]["tags"]["title"]) == ("Lens", "One")
    assert b"00:00:00,100 --> 00:00:00,300\nHello" in ffmpeg("-i b.mp4 -f srt -")


def test_motion_jpeg_keeps_its_full_range_and_centred_chroma_in_h264(run):
    film("a.avi", "-c:v mjpeg -pix_fmt yuvj420p")
    run("undistort", "pinhole.json", "a.avi", "-o", "b.mp4")
    new = probe("b.mp4")
    assert (new["codec_name"], new["color_range"], new["chroma_location"]) == ("h264", "pc", "center")


def test_grey_with_alpha_is_not_tagged_as_rgb(run):
    film("a.mov", "-c:v png -pix_fmt ya8")
    assert run("undistort", "pinhole.json", "a.mov", "-o", "b.mkv").err == ""
    assert probe("b.mkv").get("color_space") is None
    assert cv2.absdiff(*frames("a.mov", "b.mkv")).max() <= 1


def test_what_a_container_cannot_hold_is_converted_or_said(run):
    Path("a.srt").write_text("1\n00:00:00,100 --> 00:00:00,300\nHello\n")
    film("a.mkv", "-i a.srt -c:v ffv1 -pix_fmt yuva444p16le -c:a pcm_s16le", sound=True)
    done = run("undistort", "lens.json", "a.mkv", "-o", "b.mp4", "--size", "95x64")
    for words in ("converted to AAC", "16 bits (it has 10)", "alpha", "subtitle track 2", "even"):
        assert words in done.err
    sound = np.frombuffer(ffmpeg("-i b.mp4 -map 0:a -ar 8000 -f s16le -"), "<i2")
    assert len(sound) == pytest.approx(0.48 * 8000, abs=250)
    assert np.abs(np.fft.rfft(sound, 8000)).argmax() == 440


def test_sound_in_an_unknown_codec_is_named_and_left_out(run):
    film("a.mov", "-c:v libx264 -c:a alac", sound=True)
    Path("a.mov").write_bytes(Path("a.mov").read_bytes().replace(b"alac", b"zzzz"))
    done = run("undistort", "lens.json", "a.mov", "-o", "b.mov")
    assert (done.status, "audio track 1" in done.err, len(streams("b.mov"))) == (0, True, 1)


def test_a_video_that_breaks_off_keeps_its_whole_frames(run):
    film("a.mp4", "-c:v libx264 -g 1 -movflags faststart")
    content = Path("a.mp4").read_bytes()
    Path("cut.mp4").write_bytes(content[: len(content) * 3 // 4])
    done = run("undistort", "lens.json", "cut.mp4", "-o", "b.mp4")
    assert (done.status, "states 12 frames" in done.err) == (0, True)
    assert probe("b.mp4")["nb_read_frames"] == probe("cut.mp4")["nb_read_frames"]


def test_timestamps_that_are_missing_or_run_backwards_are_mended():
    clock = Clock(Fraction(1, 100), start=Fraction(10))
    stamps = [1000, 1004, None, 1008, 1016, 500, 504]
    assert [clock.place(stamp, 4) for stamp in stamps] == [0, 4, 8, 9, 16, 20, 24]
