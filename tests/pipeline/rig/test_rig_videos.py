"""The frames of a rig's videos: which are taken, and which belong together."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from filmed_corners import FilmedCorners
from rendered_rig import board_pose, render_camera, save_video, stereo_rig, waved_board

from lenswright.detection.inputs import video
from lenswright.detection.rigs import keyframes
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.rig.observing import observe_rig
from lenswright.pipeline.rig.video_offset import bring_into_step

RIG, RATE, PLAIN = stereo_rig((320, 240)), 4, FitOptions(plain=True)


@pytest.fixture(scope="module")
def frames():
    poses = [waved_board(index / RATE) for index in range(24)]
    return {name: render_camera(RIG, name, poses, blur=0.6) for name in RIG.cameras}


def frame_pairs(seen):
    views = (
        [seen.cameras[camera].views[i] for camera, i in instant.views.items()] for instant in seen.instants
    )
    return [tuple(view.frame for view in own) for own in views]


def codes(findings):
    return [finding.code for finding in findings]


def test_a_video_that_began_later_is_paired_by_the_boards_motion(frames, tmp_path):
    save_video(frames["left"][5:], tmp_path / "left.avi", RATE)
    save_video(frames["right"], tmp_path / "right.avi", RATE)
    seen = observe_rig(tmp_path, PLAIN)
    assert frame_pairs(seen) == [(index,) for index in range(5)] + [(i, i + 5) for i in range(19)]
    assert codes(seen.findings) == ["video_offset", "video_lengths_differ"]
    assert "right.avi, began 5 frames (1.25 s) before that of left" in seen.findings[0].message


def test_videos_of_different_rates_are_paired_by_time(frames, tmp_path):
    save_video(frames["left"][:12], tmp_path / "left.avi", RATE)
    save_video(frames["right"][:12:2], tmp_path / "right.avi", RATE / 2)
    seen = observe_rig(tmp_path, PLAIN)
    assert frame_pairs(seen) == [(2 * index, index) for index in range(6)]
    assert codes(seen.findings) == ["frame_rates_differ"]


def test_several_takes_are_paired_by_their_names(frames, tmp_path):
    for camera, takes in {"left": (1, 2), "right": (0, 2)}.items():
        for take in takes:
            save_video(frames[camera][2 * take : 2 * take + 2], tmp_path / f"{camera}{take}.avi", RATE)
    seen = observe_rig(tmp_path, PLAIN)
    shared = [instant for instant in seen.instants if len(instant.views) == 2]
    names = [[seen.cameras[c].views[i].name for c, i in instant.views.items()] for instant in shared]
    assert names == [["left2.avi#0", "right2.avi#0"], ["left2.avi#1", "right2.avi#1"]]
    assert len(seen.instants) == 6


def test_a_long_stereo_video_gives_frames_that_are_sharp_in_both_eyes(frames, tmp_path, monkeypatch):
    monkeypatch.setattr(video, "CANDIDATES", 8)
    eyes = [
        [cv2.blur(frame, (5, 5)) if index % 3 == eye else frame for index, frame in enumerate(own)]
        for eye, own in enumerate(frames.values())
    ]
    path = save_video([np.hstack(pair) for pair in zip(*eyes, strict=True)], tmp_path / "both.avi", RATE)
    seen = observe_rig(path, PLAIN, split="left-right")
    assert frame_pairs(seen) == [(index, index) for index in range(2, 24, 3)]


def test_the_few_frames_that_link_two_cameras_are_taken(frames, tmp_path, monkeypatch):
    monkeypatch.setattr(video, "CANDIDATES", 12)
    monkeypatch.setattr(keyframes, "MAX_FRAMES", 3)
    blank = np.full((240, 320), 128, np.uint8)
    save_video(frames["left"][:14] + [blank] * 10, tmp_path / "left.avi", RATE)
    save_video([blank] * 10 + frames["right"][10:], tmp_path / "right.avi", RATE)
    seen = observe_rig(tmp_path, PLAIN)
    left, right = (
        {view.frame // 2 for view in own.views if not view.reason} for own in seen.cameras.values()
    )
    assert (left & right, len(left), len(right)) == ({5, 6}, 3, 3)


def in_step(seconds, rates, offsets, pose_at=waved_board, rig=RIG, **more):
    search = FilmedCorners(rig, pose_at, seconds, dict(zip(rig.cameras, rates, strict=True)), offsets, **more)
    findings = bring_into_step(search, FitOptions())
    return search.takes[0].offsets, codes(findings)


@pytest.mark.parametrize(
    ("seconds", "rates", "offset"),
    [(10, (30, 30), 1), (15, (25, 50), -163), (100, (30, 30), -2), (100, (30, 30), 200)],
)
def test_the_offset_is_found_to_the_frame(seconds, rates, offset):
    assert in_step(seconds, rates, {"right": offset}, noise=0.05) == ({"right": offset}, ["video_offset"])


def test_latency_is_named_but_moves_no_frame():
    assert in_step(30, (10, 10), {"right": 0.6}) == ({}, ["video_lag"])


def test_a_board_at_rest_or_in_step_gives_no_offset():
    def tilted_in_place(seconds):
        return board_pose((30, 0, 430), 25 * np.sin(np.array([1.3, 0.9, 0.4]) * seconds))

    assert in_step(10, (10, 10), {}, noise=0.5) == ({}, [])
    assert in_step(10, (10, 10), {}, tilted_in_place, noise=0.5) == ({}, [])


def test_a_chain_of_cameras_is_timed():
    three = replace(
        RIG,
        cameras=RIG.cameras | {"third": RIG.cameras["left"]},
        camera_from_reference=RIG.camera_from_reference | {"third": np.eye(4)},
    )

    def sees(camera, seconds):
        return {"left": seconds < 6, "right": seconds > 9, "third": True}[camera]

    offsets = {"right": -7, "third": 4}
    assert in_step(15, (10, 10, 10), offsets, rig=three, sees=sees)[0] == offsets


def test_a_real_cameras_latency_is_no_offset(data):
    seen = observe_rig(
        {c: data / f"rigs/photos/caliscope/calibration/extrinsic/{c}.mp4" for c in ("cam_0", "cam_1")}, PLAIN
    )
    assert seen.findings == ()
    assert frame_pairs(seen) == [(index, index) for index in range(57)]
