import subprocess
from pathlib import Path

import cv2
import numpy as np
from clips import BT709, film, first_frames, needs_ffmpeg, rotate, rotation_of, streams

pytestmark = needs_ffmpeg
MANUAL = (Path(__file__).parents[3] / "docs" / "undistorting.md").read_text(encoding="utf-8")


def test_the_printed_command_suits_a_rotated_video_and_any_file_name(run, lens):
    name, layout = "it's [a], b=c; d:e\\f $x/é", "yuv420p10le"
    film("level.mp4", f"-vf scale=out_color_matrix=bt709,format={layout} {BT709} -crf 10", sound=True)
    rotate("level.mp4", 90, "input.mp4")
    command = run("export", "lens.json", "-f", "ffmpeg", "-o", Path(name).absolute()).out.splitlines()[-1]
    subprocess.run(command, shell=True, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    picture, sound = streams("output.mp4")
    assert (picture["pix_fmt"], picture["color_space"], rotation_of(picture)) == (layout, "bt709", 90)
    assert sound["codec_type"] == "audio"
    level, turned = first_frames("level.mp4", "output.mp4")
    expected = np.rot90(cv2.undistort(level, *lens))
    assert np.abs(turned.reshape(96, 64, 3) - expected.astype(float)).mean() < 4


def test_the_manuals_commands_run(run):
    Path("lens.json").rename("calibration.json")
    Path("photos").mkdir()
    cv2.imwrite("photos/1.jpg", np.zeros((64, 96, 3), np.uint8))
    Path("points.csv").write_text("u,v\n10,20\n")
    film("clip.mp4")
    commands = [line.split()[1:] for line in MANUAL.splitlines() if line.startswith("lenswright ")]
    assert [run(*words).status for words in commands] == [0] * 4
    assert all(Path(name).is_file() for name in ("flat/1.jpg", "flat.mp4", "flat.csv", "remap_x.pgm"))


def test_the_manual_has_the_printed_command(run):
    assert run("export", "lens.json", "-f", "ffmpeg", "-o", "remap").out.splitlines()[-1].strip() in MANUAL
