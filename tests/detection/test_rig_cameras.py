"""Which cameras the arguments name, from the names of files alone."""

from pathlib import Path

import pytest

from lenswright.detection import DetectionError
from lenswright.detection.rigs.cameras import camera_inputs

CORNERS = "# image_size: 64x48\nview,X,Y,Z,u,v\na,0,0,0,1,1\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def made(*patterns):
    """A pattern with {} gives four files. Only corner files have content."""
    names = list(dict.fromkeys(pattern.format(number) for pattern in patterns for number in (8, 9, 10, 11)))
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(CORNERS if name.endswith(".csv") and "times" not in name else "a,b\n1,2\n")
    return names


def files_of(cameras, split=None):
    return [(name, list(map(str, own.paths))) for name, own in camera_inputs(cameras, split).items()]


@pytest.mark.parametrize(
    "cameras",
    [
        {"left": "left{}.jpg", "right": "right{}.jpg"},
        {"left": "b_Left_{}.png", "right": "a_Right_{}.png"},
        {"left": "imgLeft{}.png", "right": "imgRight{}.png"},
        {"L": "{}_L.png", "R": "{}_R.png"},
        {"left": "left{}.png", "right": "right{}.png", "centre": "centre{}.png"},
        {"cam2": "{}-cam2.png", "cam10": "{}-cam10.png"},
        {"ir": "shot_ir_{}.png", "rgb": "shot_rgb_{}.jpg"},
        {"cam0": "{}_0.png", "cam1": "{}_1.png", "cam2": "{}_2.png"},
        {"cam18443": "18443-{}.png", "cam20991": "20991-{}.png"},
        {"left": "left/{}.png", "right": "right/{}.png"},
        {"top": "top/{}.png", "bottom": "bottom/{}.png"},
        {"back": "back/images/back-{}.jpg", "side": "side/images/side-{}.jpg"},
        {"cam0": "mav0/cam0/data/{}.png", "cam1": "mav0/cam1/data/{}.png"},
        {"left": "deep/er/left{}.jpg", "right": "deep/er/right{}.jpg"},
        {"cam_0": "calibration/cam_0.mp4", "cam_1": "calibration/cam_1.mp4"},
        {"door": "door.mp4", "window": "window.mov"},
        {"left": "take{}_left.mp4", "right": "take{}_right.mp4"},
        {"left": "day{}/left.mp4", "right": "day{}/right.mp4"},
        {"left": "day1/left/{}.png", "right": "day1/right/{}.png"},
        {"left": "corners_left.csv", "right": "corners_right.csv"},
        {"left": "left/only.png", "right": "right/only.png"},
        {"a": "a/corners.csv", "b": "b/clip.mp4"},
    ],
    ids=lambda cameras: next(iter(cameras.values())),
)
def test_the_cameras_in_a_folder_are_found_among_stray_files(cameras):
    expected = [(name, made(f"rig/{pattern}")) for name, pattern in cameras.items()]
    made("rig/setup.jpg", "rig/times.csv", "rig/notes.txt", "rig/results/plot.png", "rig/.cache/{}.png")
    assert files_of("rig") == expected


def test_rectified_photos_beside_the_cameras_are_not_cameras():
    expected = [(side, made(f"rig/{side}/{{}}.png")) for side in ("left", "right")]
    made("rig/left.png", "rig/right.png", "rig/rectified/left/{}.png", "rig/rectified/right/{}.png")
    assert files_of("rig") == expected


def test_the_folders_own_name_does_not_name_a_camera():
    expected = [(side, made(f"left/cam1/{side}{{}}.png")) for side in ("ir", "rgb")]
    assert files_of("left/cam1") == expected


@pytest.mark.parametrize("pattern", ["IMG_{}.jpg", "cam{}.jpg", "bright{}.jpg", "2024_03_{}_1.jpg"])
def test_one_cameras_photos_stay_together(pattern):
    made(f"rig/{pattern}")
    assert len(camera_inputs("rig")) == 1


@pytest.mark.parametrize("patterns", [("right{}.png", "left{}.png"), ("right/{}.png", "left/{}.png")])
def test_globs_that_the_shell_expanded_keep_their_order(patterns):
    right, left = made(patterns[0]), made(patterns[1])
    assert files_of([*right, *left]) == [("right", right), ("left", left)]


def test_one_pair_of_photos_is_two_cameras():
    assert files_of(made("left01.png", "right01.png")) == [
        ("left", ["left01.png"]),
        ("right", ["right01.png"]),
    ]


def test_stray_files_of_an_expanded_glob_are_passed_over():
    assert [name for name, _ in files_of(made("a/cam0.mp4", "a/cam1.mp4", "a/times.csv"))] == ["cam0", "cam1"]


@pytest.mark.parametrize("glob", ["rig/*.png", "rig/*", "*/*t*"])
def test_one_glob_may_hold_all_cameras(glob):
    expected = [(side, made(f"rig/{side}{{}}.png")) for side in ("left", "right")]
    assert files_of(glob) == expected


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        (["b/img", "a/img"], ["b", "a"]),
        (["a/img/*.png", "b/img/*.png"], ["a", "b"]),
        (["a/img/*1?.png", "b/img/*8.png"], ["a", "b"]),
        (["wide=a/img", "b/img"], ["wide", "img"]),
        (["gain=2/", "gain=4"], ["gain=2", "gain=4"]),
        (["gain=2/*.png", "x=gain=4"], ["gain=2", "x"]),
        ([Path("a/img"), "./gain=4"], ["img", "gain=4"]),
    ],
)
def test_arguments_are_named(arguments, names):
    made("a/img/{}.png", "b/img/{}.png", "gain=2/{}.png", "gain=4/{}.png")
    assert list(camera_inputs(arguments)) == names


def test_split_frames_are_one_source_however_they_are_given():
    photos = made("rig/scenes/{}.png")
    made("rig/out/top/{}.png", "rig/out/rectified.yml")
    for given in ("rig", photos, {"eyes": photos}):
        assert files_of(given, "top-bottom") == [("top", photos), ("bottom", photos)]
    made("more/{}.png")
    assert list(camera_inputs(["a=rig", "b=more"], "left-right")) == [
        "a-left",
        "a-right",
        "b-left",
        "b-right",
    ]


@pytest.mark.parametrize(
    ("cameras", "split", "message"),
    [
        (["x=a", "X=b"], None, "Two cameras are called 'X'"),
        (["a", "a/"], None, "are given the same files"),
        ({"a/b": "a", "c": "b"}, None, "'a/b' cannot be a camera's name"),
        ({0: "a", 1: "b"}, None, "0 cannot be a camera's name"),
        ([], None, "No camera was given"),
        ("a", "sideways", "--split is left-right or top-bottom"),
        ("missing", None, "missing: no such file"),
    ],
)
def test_wrong_arguments_are_refused(cameras, split, message):
    made("a/{}.png", "b/{}.png")
    with pytest.raises(DetectionError, match=message):
        camera_inputs(cameras, split)
