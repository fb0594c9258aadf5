"""Small videos, made and examined by ffmpeg's own commands."""

import json
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")

BT709 = "-colorspace bt709 -color_primaries bt709 -color_trc bt709"
_AS_SHOWN = "-sws_flags accurate_rnd+full_chroma_int -fps_mode passthrough -pix_fmt bgr24"
_films = {}


def ffmpeg(arguments):
    return subprocess.check_output(["ffmpeg", "-nostdin", "-y", "-v", "error", *arguments.split()])


def film(name, options="-c:v mpeg4 -q:v 2", rate="25", sound=False):
    """Twelve frames of 96x64 pixels, in smooth colours."""
    colours = "c0=0x20bf40:c1=0xc03030:c2=0x3050d0:c3=0xe0d060"
    inputs = f"-f lavfi -i gradients=size=96x64:rate={rate}:seed=1:n=4:{colours},trim=end_frame=12"
    recipe = f"{inputs} {'-f lavfi -i sine=duration=0.48' if sound else ''} {options} {name}"
    # Starting ffmpeg takes longer than anything else in these tests.
    if recipe in _films:
        Path(name).write_bytes(_films[recipe])
    else:
        ffmpeg(recipe)
        _films[recipe] = Path(name).read_bytes()


def rotate(source, angle, target):
    if _has_display_rotation():
        ffmpeg(f"-display_rotation {angle} -i {source} -c copy {target}")
    else:
        ffmpeg(f"-i {source} -metadata:s:v rotate={angle} -c copy {target}")


def ffprobe(name, options):
    return json.loads(
        subprocess.check_output(["ffprobe", "-v", "error", "-of", "json", *options.split(), name])
    )


def streams(name):
    return ffprobe(name, "-count_frames -show_streams")["streams"]


def probe(name):
    return streams(name)[0]


def rotation_of(stream):
    return next((data["rotation"] for data in stream.get("side_data_list", ()) if "rotation" in data), 0)


def raw(*names, options=""):
    """The decoded bytes of each video, from one start of ffmpeg."""
    inputs = " ".join(f"-i {name}" for name in names)
    outputs = [Path(f"{index}.raw") for index in range(len(names))]
    ffmpeg(
        inputs + "".join(f" -map {index}:v {options} -f rawvideo {own}" for index, own in enumerate(outputs))
    )
    return [own.read_bytes() for own in outputs]


def frames(*names, shape=(64, 96, 3)):
    """Those of each video, in BGR, as a player shows them."""
    return [np.frombuffer(own, np.uint8).reshape(-1, *shape) for own in raw(*names, options=_AS_SHOWN)]


def first_frames(*names, shape=(64, 96, 3)):
    return [own[0] for own in frames(*names, shape=shape)]


@cache
def _has_display_rotation():
    return b"-display_rotation" in ffmpeg("-h full")
