import os
import subprocess
import sys

import cv2
import numpy as np
import pytest

from lenswright.detection import DetectionError, detect
from lenswright.detection.inputs.previews import preview
from lenswright.detection.sets import keyframes


def write_video(path, frames):
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), 25, frames[0].shape[::-1])
    for frame in frames:
        writer.write(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR))
    writer.release()
    return path


def test_one_sharp_frame_is_chosen_for_each_pose(tmp_path, scenes, monkeypatch):
    monkeypatch.setattr("lenswright.detection.inputs.video.CANDIDATES", 9)
    frames = []
    for each in scenes:
        shaken = cv2.blur(each.photo, (9, 7))
        frames += [shaken, shaken, shaken, shaken, each.photo, shaken, each.photo, shaken, shaken]
    reports = []
    seen = detect(write_video(tmp_path / "clip.avi", frames), progress=lambda *report: reports.append(report))
    assert reports[-1] == (9, 9)
    for index, (each, view) in enumerate(zip(scenes, seen.views, strict=True)):
        assert view.frame - 9 * index in (4, 6)
        assert view.name == f"clip.avi#{view.frame}"
        assert each.errors(view).max() < 0.2
        assert np.abs(preview(view, 640)[..., 0] - each.photo.astype(int)).mean() < 3


def test_the_chosen_frames_spread_over_the_image(tmp_path, scene, monkeypatch):
    monkeypatch.setattr(keyframes, "MAX_FRAMES", 3)
    photo = scene(at=(0, 0, 3.5)).photo
    shifts = [-200, *range(-40, 41, 10), 200]
    seen = detect(write_video(tmp_path / "pan.avi", [np.roll(photo, shift, axis=1) for shift in shifts]))
    assert len(seen.views) == 3
    assert (seen.views[0].frame, seen.views[2].frame) == (0, 10)


def test_videos_that_give_nothing(tmp_path, folder):
    blank = write_video(tmp_path / "blank.avi", [np.zeros((96, 128), np.uint8)] * 3)
    with pytest.raises(DetectionError, match=r"blank\.avi: no checkerboard found.*3 frames"):
        detect(blank)
    (tmp_path / "broken.mp4").write_bytes(b"not a video")
    reasons = {view.name: view.reason for view in detect(folder).views}
    assert "damaged" in reasons["broken.mp4"]
    assert reasons["1.png"] is None
    # FFmpeg's log level is set once in a process, which other tests have done in this one.
    script = "import sys; from lenswright.detection import detect; detect(sys.argv[1])"
    env = {name: value for name, value in os.environ.items() if not name.startswith("OPENCV_")}
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, env=env, check=True)
    assert done.stdout + done.stderr == b""
