import csv
import re
import shutil
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image
from rendered_rig import (
    BOARD,
    SQUARE,
    board_poses,
    render_rig,
    save_photos,
    save_video,
    stereo_rig,
    true_pixels,
)
from rig_readers import opencv_entries

import lenswright as lw
from lenswright.detection.targets.render import board_points
from lenswright.pipeline.result import ViewFit
from lenswright.pipeline.rig.result import RigCalibration
from lenswright.pipeline.undistortion import video

SIZE = (96, 64)
SMALL = stereo_rig(SIZE)
RANDOM = np.random.default_rng(0)
PHOTOS = {name: cv2.resize(RANDOM.integers(0, 256, (4, 6), np.uint8), SIZE) for name in SMALL.cameras}
PAGE = (Path(__file__).parents[3] / "docs" / "rectifying.md").read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(rig=SMALL, halves=(None, None), orientation=1):
    calibrations = {}
    for (name, camera), half in zip(rig.cameras.items(), halves, strict=True):
        seen = lw.Observations(camera.image_size, (lw.View("1", half=half, orientation=orientation),))
        calibrations[name] = lw.Calibration(camera, seen, (ViewFit("1", False, 0, "no board"),))
    RigCalibration(rig.cameras, rig.camera_from_reference, rig.unit, calibrations=calibrations).save(
        "rig.json"
    )


def by_opencv(name, rig=SMALL):
    """The camera's photo, rectified by OpenCV with the matrices that the command wrote."""
    file, camera, number = opencv_entries(Path("out/rectified.yml")), rig.cameras[name], 1 + (name == "right")
    size = int(file["rectified_width"]), int(file["rectified_height"])
    lens = camera.matrix, np.array(camera.coefficients), file[f"R{number}"], file[f"P{number}"]
    return cv2.remap(PHOTOS[name], *cv2.initUndistortRectifyMap(*lens, size, cv2.CV_32F), cv2.INTER_LINEAR)


def first_frame(path):
    return cv2.VideoCapture(str(path)).read()[1][..., 1]


def rows_and_size(run, rig_file, poses):
    """Of the rectified photos' corners: how far their rows differ, and the error of the size by Q."""
    assert run("rectify", rig_file, "left=in/left", "right=in/right", "-o", "out").status == 0
    left, right = (lw.detect(f"out/{name}", board=BOARD).views for name in ("left", "right"))
    reprojection, drawn = opencv_entries(Path("out/rectified.yml"))["Q"], board_points(BOARD, square=SQUARE)
    rows, sizes = [], []
    for first, second in zip(left, right, strict=True):
        here, there = first.pixels, second.pixels
        if (here[-1] - here[0]) @ (there[-1] - there[0]) < 0:
            there = there[::-1]
        rows.append(here[:, 1] - there[:, 1])
        # A plane's disparity is linear in the pixel, which gives it at the whole pixels that OpenCV wants.
        slopes = np.linalg.lstsq(np.c_[here, np.ones(len(here))], (here - there)[:, 0], rcond=None)[0]
        x, y = np.meshgrid(np.arange(640), np.arange(480))
        cloud = cv2.reprojectImageTo3D(np.float32(slopes[0] * x + slopes[1] * y + slopes[2]), reprojection)
        points = np.array(
            [[cv2.getRectSubPix(own, (1, 1), at)[0, 0] for at in here] for own in cv2.split(cloud)]
        )
        sizes.append(np.sqrt(points.var(axis=1).sum() / drawn.var(axis=0).sum()))
    assert len(sizes) == len(poses)
    return np.sqrt(np.mean(np.square(rows))), np.abs(np.array(sizes) - 1).max()


def test_a_rendered_pair_has_matching_rows_and_the_boards_true_size(run):
    rig, poses = stereo_rig(), board_poses(5)
    save_photos(render_rig(rig, poses), "in")
    save(rig)
    lw.calibrate_rig("in", board=BOARD, square=f"{SQUARE}mm").save("fitted.json")
    for file in ("rig.json", "fitted.json"):
        rows, size = rows_and_size(run, file, poses)
        assert rows < 0.05
        assert size < 0.001

    names = {}
    shutil.copy("in/left/01.png", "left.png"), shutil.copy("in/right/01.png", "right.png")
    for line in re.findall(r"(?m)^lenswright (export .*)", PAGE):
        assert run(*line.split()).status == 0
    for code in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(code, names)
    middle = poses[0] @ [*board_points(BOARD, square=SQUARE).mean(axis=0), 1]
    u, v = np.rint(true_pixels(rig, "left", np.eye(4), middle[:3])).astype(int)
    assert np.median(names["points"][v - 20 : v + 20, u - 20 : u + 20, 2]) == pytest.approx(
        middle[2], rel=0.03
    )


@pytest.mark.parametrize(
    ("pattern", "count", "arguments"),
    [
        ("in/{camera}/{number}.png", 3, "in"),
        ("in/{camera}/{number}.png", 1, "in"),
        ("in/{camera}/{number}.png", 3, "in/right in/left"),
        ("in/{camera}{number}.png", 3, "in"),
        ("in/{camera}{number}.png", 1, "in"),
        ("in/{camera}{number}.png", 1, "in/right1.png in/left1.png"),
        ("in/{camera}{number}.png", 3, "right=in/r* left=in/l*"),
    ],
)
def test_photos_are_taken_as_people_have_them(run, pattern, count, arguments):
    save()
    save_photos({name: [photo] * count for name, photo in PHOTOS.items()}, ".", pattern)
    done = run("rectify", ".", *arguments.split(), "-o", "out", "--framing", "crop")
    assert (done.status, done.err) == (0, "")
    for name in PHOTOS:
        files = list(Path("out", name).glob("*.png"))
        assert len(files) == count
        assert cv2.absdiff(cv2.imread(str(files[0]), 0), by_opencv(name)).max() <= 1


def test_other_names_go_by_their_order_and_that_is_said(run):
    save()
    cv2.imwrite("b.png", PHOTOS["left"]), cv2.imwrite("a.png", PHOTOS["right"])
    done = run("rectify", ".", "b.png", "a.png", "-o", "out", "--framing", "crop")
    assert "The input b is taken for the camera left" in done.err
    assert cv2.absdiff(cv2.imread("out/right/a.png", 0), by_opencv("right")).max() <= 1
    assert run("rectify", ".", "right=a.png", "-o", "one").status == 0
    assert [path.parent.name for path in Path("one").glob("*/*.png")] == ["right"]
    done = run("rectify", ".", "a.png", "-o", "none")
    assert (done.status, "left=INPUT right=INPUT" in done.err, Path("none").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("axis", "gap", "halves", "options"),
    [
        (1, 0, ("left", "right"), ""),
        (1, 1, ("left", "right"), ""),
        (0, 0, (None, None), "--split top-bottom"),
    ],
)
def test_both_eyes_in_one_frame(run, axis, gap, halves, options):
    save(halves=halves)
    line = np.zeros((SIZE[1], gap) if axis else (gap, SIZE[0]), np.uint8)
    cv2.imwrite("both.png", np.concatenate([PHOTOS["left"], line, PHOTOS["right"]], axis))
    assert run("rectify", ".", "both.png", "-o", "out", "--framing", "crop", *options.split()).status == 0
    for name in PHOTOS:
        assert cv2.absdiff(cv2.imread(f"out/{name}/both.png", 0), by_opencv(name)).max() <= 1


@pytest.mark.parametrize("with_pyav", [True, False])
def test_videos_apart_and_side_by_side(run, monkeypatch, with_pyav):
    if with_pyav and not video.has_pyav():
        pytest.skip("PyAV is not installed")
    monkeypatch.setattr(video, "has_pyav", lambda: with_pyav)
    save(halves=("left", "right"))
    save_video([np.hstack(list(PHOTOS.values()))] * 2, "both.avi")
    apart = [save_video([photo] * 2, f"{name}.avi") for name, photo in PHOTOS.items()]
    for inputs in (apart, ["both.avi"]):
        assert run("rectify", ".", *inputs, "-o", "out", "--framing", "crop").status == 0
    for name in PHOTOS:
        for file in (f"{name}.avi", "both.avi"):
            assert cv2.absdiff(first_frame(Path("out", name, file)), by_opencv(name)).mean() < 3


def test_tagged_photos_come_out_upright_with_no_tag_to_turn_them_again(run):
    rig = stereo_rig(SIZE, position=(0, -60, 0))
    save(rig, orientation=6)
    tags = Image.Exif()
    tags[0x0112] = 6
    for name, photo in PHOTOS.items():
        Image.fromarray(photo).save(f"{name}.png", exif=tags)
    done = run("rectify", ".", "left.png", "right.png", "-o", "out", "--framing", "crop")
    assert "keeps its row" in done.out and not done.err
    for name, photo in PHOTOS.items():
        written = Image.open(f"out/{name}/{name}.png")
        assert (written.size, written.getexif().get(0x0112, 1)) == (SIZE[::-1], 1)
        assert cv2.absdiff(np.array(written), by_opencv(name, rig)).max() <= 1
        assert np.corrcoef(np.ravel(written), np.rot90(photo, -1).ravel())[0, 1] > 0.8


@pytest.mark.parametrize("with_pyav", [True, False])
def test_so_does_a_tagged_video(run, monkeypatch, with_pyav):
    if not video.has_pyav():
        pytest.skip("PyAV is not installed")
    import av

    monkeypatch.setattr(video, "has_pyav", lambda: with_pyav)
    rig = stereo_rig(SIZE, position=(0, -60, 0))
    save(rig, orientation=6)
    with av.open("left.mp4", "w") as file:
        stream = file.add_stream("mpeg4", 10, width=SIZE[0], height=SIZE[1])
        stream.set_display_rotation(-90)
        file.mux(stream.encode(av.VideoFrame.from_ndarray(PHOTOS["left"], "gray")) + stream.encode())
    assert first_frame("left.mp4").shape == SIZE
    assert run("rectify", ".", "left=left.mp4", "-o", "out", "--framing", "crop").status == 0
    assert cv2.absdiff(first_frame("out/left/left.mp4"), by_opencv("left", rig)).mean() < 5


def test_points_and_the_printed_formula_give_the_depth(run):
    rig, point = stereo_rig(position=(300, 0, 0), degrees=(0, -30, 0)), np.array([20.0, 30, 600])
    save(replace(rig, unit=None))
    for name in rig.cameras:
        Path(f"{name}.csv").write_text("u,v\n{},{}\n".format(*true_pixels(rig, name, np.eye(4), point)))
    done = run("rectify", ".", "left=left.csv", "right=right.csv", "-o", "out")
    left, right = (
        next(csv.DictReader(Path("out", n, f"{n}.csv").read_text().splitlines())) for n in rig.cameras
    )
    assert float(left["v_rectified"]) == pytest.approx(float(right["v_rectified"]))
    disparity = float(left["u_rectified"]) - float(right["u_rectified"])
    product, shift = map(float, re.search(r"depth is (\S+) / \(d \+ (\S+)\)", done.out).groups())
    assert product / (disparity + shift) == pytest.approx(600, rel=1e-4)
    assert "300 board units" in done.out


def test_what_goes_wrong_is_said_and_no_input_is_lost(run):
    save()
    save_photos({name: [photo] * 3 for name, photo in PHOTOS.items()}, "in")
    done = run("rectify", ".", "in", "-o", "in")
    assert (done.status, "is an input" in done.err) == (1, True)
    cv2.imwrite("in/right/02.png", PHOTOS["right"][:40])
    done = run("rectify", ".", "in", "-o", "out")
    assert (done.status, "02.png: is 96x40" in done.err, "Wrote 5 files" in done.out) == (1, True, True)
    save(stereo_rig(SIZE, position=(0, 0, 60)))
    done = run("rectify", ".", "in", "-o", "ahead")
    assert (done.status, "stands ahead of" in done.err, Path("ahead").exists()) == (1, True, False)
