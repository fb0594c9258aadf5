"""From photos and corner files to a rig's observations, against rendered truth."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from rendered_rig import SQUARE, board_poses, render_camera, render_rig, save_photos, stereo_rig, true_pixels
from scipy.spatial import KDTree

import lenswright as lw
from lenswright.detection import DetectionError, Observations, View
from lenswright.detection.inputs.corner_files import corners_csv
from lenswright.detection.inputs.previews import preview
from lenswright.detection.rigs.search import RigSearch
from lenswright.detection.targets.render import board_points
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.rig.observing import observe_rig, rig_input_files

RIG, POSES, POINTS = stereo_rig((400, 300)), board_poses(5), board_points("9x6", square=SQUARE)
PLAIN = FitOptions(plain=True)


@pytest.fixture(scope="module")
def photos():
    return render_rig(RIG, POSES)


def shared(observations):
    """For each instant, the names of its views."""
    return [
        [observations.cameras[camera].views[index].name for camera, index in instant.views.items()]
        for instant in observations.instants
    ]


def worst_error(observations, poses=POSES, rig=RIG, unmirror=lambda pixels: pixels):
    """In pixels, if each instant is that pose and each board point is the print's."""
    errors = []
    for instant, pose in zip(observations.instants, poses, strict=True):
        for true_name, camera in zip(rig.cameras, observations.cameras, strict=True):
            if camera in instant.views:
                view = observations.cameras[camera].views[instant.views[camera]]
                pixels = unmirror(view.pixels) if true_name == "right" else view.pixels
                errors.append(np.abs(pixels - true_pixels(rig, true_name, pose, view.board_points)).max())
    return max(errors)


def exact(camera, names="01234", points=POINTS):
    views = [View(n, points, true_pixels(RIG, camera, POSES[int(n)], POINTS)) for n in names]
    return Observations((400, 300), tuple(views))


def codes(findings):
    return [finding.code for finding in findings]


def test_a_folder_with_unpaired_photos_and_other_pictures(photos, tmp_path):
    save_photos(photos | {"depth": [np.full((30, 40), 90, np.uint8)] * 3}, tmp_path, "{camera}{number}.png")
    (tmp_path / "left2.png").unlink()
    reports = []
    seen = observe_rig(tmp_path, PLAIN, square="25mm", progress=lambda *report: reports.append(report))
    assert shared(seen)[:3] == [["left1.png", "right1.png"], ["right2.png"], ["left3.png", "right3.png"]]
    assert worst_error(seen) < 0.2
    assert (seen.unit, codes(seen.findings), reports[-1]) == ("mm", ["camera_left_out"], (12, 12))
    assert set(rig_input_files(tmp_path)) == set(tmp_path.iterdir())
    with pytest.raises(DetectionError, match="Camera depth: No board found"):
        observe_rig({"left": tmp_path / "left*", "depth": tmp_path / "depth*"}, PLAIN, board="9x6")


def test_images_in_memory_are_paired_by_position_and_may_differ_in_size(photos):
    larger = [cv2.resize(photo, (600, 450)) for photo in photos["right"][:3]]
    seen = observe_rig({"a": iter(photos["left"][:3]), "b": [larger[0], None, larger[2]]}, PLAIN)
    assert [own.image_size for own in seen.cameras.values()] == [(400, 300), (600, 450)]
    assert [instant.views for instant in seen.instants] == [{"a": i, "b": i} for i in range(3)]
    assert codes(seen.findings) == ["paired_by_position"]
    with pytest.raises(DetectionError, match="a has 2, b has 1"):
        observe_rig({"a": photos["left"][:2], "b": larger[:1]}, PLAIN)


@pytest.mark.parametrize(("split", "axis"), [("left-right", 1), ("top-bottom", 0)])
def test_stereo_frames_are_split(photos, tmp_path, split, axis):
    frames = [np.concatenate(pair, axis) for pair in zip(*photos.values(), strict=True)]
    save_photos({"frames": frames}, tmp_path)
    seen = observe_rig(tmp_path, PLAIN, split=split, square=SQUARE)
    assert (list(seen.cameras), seen.findings) == (split.split("-"), ())
    assert worst_error(seen) < 0.2
    second = list(seen.cameras.values())[1]
    lw.calibrate(second, model="opencv5", plain=True).save(tmp_path / "second.json")
    stored = lw.load(tmp_path / "second.json").observations.views[3]
    assert np.array_equal(preview(stored, 400)[..., 0], photos["right"][3])
    for wrong in (None, "top-bottom" if axis else "left-right"):
        with pytest.raises(lw.CalibrationError, match=f"two eyes.* Give --split {split}"):
            observe_rig(tmp_path / "frames", PLAIN, split=wrong, board="9x6")


def test_one_cameras_photos_are_no_rig(photos, tmp_path):
    save_photos({"only": photos["left"]}, tmp_path)
    with pytest.raises(DetectionError, match="only one was found"):
        observe_rig(tmp_path, PLAIN)
    with pytest.raises(DetectionError, match="only one was found"):
        observe_rig(photos["left"], PLAIN, board="9x6")
    with pytest.raises(lw.CalibrationError, match="would cut the board in two"):
        observe_rig(tmp_path, PLAIN, split="left-right")


def test_the_second_pass_reads_the_half_again(photos, tmp_path, monkeypatch):
    first_pass = RigSearch.observations

    def with_corners_missed(*arguments):
        seen, frames = first_pass(*arguments)
        views = [
            replace(v, board_points=v.board_points[3:], pixels=v.pixels[3:]) for v in seen["right"].views
        ]
        return seen | {"right": replace(seen["right"], views=tuple(views))}, frames

    monkeypatch.setattr(RigSearch, "observations", with_corners_missed)
    frames = [np.hstack(pair) for pair in zip(*photos.values(), strict=True)]
    for given in (frames, save_photos({"frames": frames}, tmp_path)):
        seen = observe_rig(given, FitOptions(), split="left-right", square=SQUARE, board="9x6")
        assert [len(view.pixels) for view in seen.cameras["right"].views] == [54] * 5
        assert (worst_error(seen) < 0.2, seen.findings) == (True, ())


def test_a_camera_that_sees_only_a_part_learns_the_board_from_the_other(photos):
    cropped = [photo[:, :190] for photo in photos["right"]]
    assert lw.detect(cropped).board != "9x6"
    seen = observe_rig({"right": cropped, "left": photos["left"]}, PLAIN).cameras["right"]
    assert (seen.board, seen.findings) == ("9x6", ())
    assert not any(view.anchored for view in seen.views if 0 < len(view.pixels) < 40)


def test_different_boards_are_refused(photos):
    smaller = render_camera(RIG, "right", POSES[:3], board="7x5")
    with pytest.raises(DetectionError, match="left one of 9x6, and right one of 7x5"):
        observe_rig({"left": photos["left"][:3], "right": smaller}, PLAIN)
    dots = render_camera(RIG, "right", POSES[:2], board="circles:6x5")
    with pytest.raises(DetectionError, match=r"right: its board \(grid of circles\) is not the checkerboard"):
        observe_rig({"left": photos["left"][:2], "right": dots}, PLAIN, board="9x6")


def test_mirrored_and_inverted_markers_give_the_points_of_the_print():
    rig, poses = stereo_rig((560, 420)), board_poses(3, "charuco:5x4", 60.0)
    photos = render_rig(rig, poses, "charuco:5x4", 60.0)
    photos["right"] = [255 - photo[:, ::-1] for photo in photos["right"]]
    seen = observe_rig(photos, PLAIN, square=60)
    assert worst_error(seen, poses, rig, lambda pixels: pixels * (-1, 1) + (559, 0)) < 0.3
    assert [codes(own.findings) for own in seen.cameras.values()] == [[], ["mirrored"]]
    assert "3 of 3 views" in seen.cameras["right"].findings[0].message
    # Its one photo is not among those from which the board is recognised.
    seen = observe_rig({"right": [photos["right"][0], None, None], "left": photos["left"]}, PLAIN)
    assert len(seen.cameras["right"].views[0].pixels) == 12


def test_equal_names_in_corner_files_are_one_instant(tmp_path):
    (tmp_path / "left.csv").write_text(corners_csv(exact("left", "3104")))
    (tmp_path / "right.csv").write_text(corners_csv(exact("right", "1234")))
    seen = observe_rig(tmp_path, PLAIN, square="25mm")
    assert shared(seen) == [["0"], ["1", "1"], ["2"], ["3", "3"], ["4", "4"]]
    assert (seen.unit, seen.cameras["left"].findings) == ("mm", ())
    assert observe_rig(seen, PLAIN) is seen
    other = observe_rig(tmp_path, PLAIN, square="30mm")
    assert (other.unit, codes(other.cameras["left"].findings)) == (None, ["square_ignored"])


def test_corner_files_that_share_no_name_are_not_paired_by_position():
    seen = observe_rig([exact("left", "01"), exact("right", "23")], PLAIN)
    assert (list(seen.cameras), shared(seen)) == (["cam0", "cam1"], [["0"], ["1"], ["2"], ["3"]])


def test_one_list_of_mrgingham_holds_all_cameras(tmp_path):
    lines = [
        f"frame{view.name}-camera{number}.png {u} {v} 0"
        for number, camera in enumerate(RIG.cameras)
        for view in exact(camera, "01234"[number:]).views
        for u, v in view.pixels
    ]
    (tmp_path / "corners.vnl").write_text("\n".join(["# filename x y level", *lines]))
    sizes = {"camera0": (400, 300), "camera1": (420, 310)}
    for given in (tmp_path / "corners.vnl", tmp_path):
        seen = observe_rig(given, PLAIN, board="6x9", square=SQUARE, image_size=sizes)
        assert {name: own.image_size for name, own in seen.cameras.items()} == sizes
        assert worst_error(seen) < 1e-9
        assert all(view.ambiguous for view in seen.cameras["camera1"].views)


def test_a_board_counted_the_other_way_round_is_turned_not_mirrored():
    turned = POINTS[:, [1, 0, 2]] * (1, -1, 1) + (0, 200, 0)
    seen = observe_rig({"left": exact("left"), "right": exact("right", points=turned)}, PLAIN)
    (view, *_) = seen.cameras["right"].views
    assert view.ambiguous
    assert np.array_equal(view.board_points, POINTS) or np.array_equal(view.board_points, POINTS[::-1])


def test_another_tools_origin_is_moved_to_ours():
    cameras = {
        "left": exact("left", points=np.add(POINTS, (25, 25, 0))),
        "right": replace(exact("right"), board="9x6"),
    }
    assert worst_error(observe_rig(cameras, PLAIN)) < 1e-9


@pytest.mark.parametrize(
    ("right", "message"),
    [
        (exact("right", points=POINTS / 1000), "25 apart for left and 0.025 for right"),
        (replace(exact("right"), unit="cm"), "left in mm and right in cm"),
        (replace(exact("right"), board="8x6"), "left one of 9x6, and right one of 8x6"),
        ("missing.csv", "Camera right: missing.csv: no such file"),
    ],
)
def test_corners_that_do_not_belong_together_are_refused(right, message):
    with pytest.raises(DetectionError, match=message):
        observe_rig({"left": replace(exact("left"), unit="mm", board="9x6"), "right": right}, PLAIN)


def test_the_sample_shows_its_true_rig(samples):
    seen = observe_rig(samples / "stereo", PLAIN, square="25mm")
    left, right = (own.views[0] for own in seen.cameras.values())
    points = lw.load_rig(samples / "stereo/true-rig.json").triangulate(
        {"left": left.pixels, "right": right.pixels}
    )
    assert np.linalg.norm(points[8] - points[0]) == pytest.approx(200, abs=0.1)


@pytest.mark.parametrize(("name", "split"), [("opencv", None), ("stereopi", "left-right")])
def test_real_rigs_give_as_many_corners_and_instants_as_opencv(data, name, split):
    ours = observe_rig(data / "rigs/photos" / name, PLAIN, split=split)
    theirs = observe_rig(data / "rigs/corners" / name, PLAIN)
    assert [len(instant.views) for instant in ours.instants] == [2] * len(theirs.instants)
    for instant, other in zip(ours.instants, theirs.instants, strict=True):
        for camera, index in instant.views.items():
            views = [ours.cameras[camera].views[index], theirs.cameras[camera].views[other.views[camera]]]
            # The median, since some of OpenCV's corners are pixels off.
            assert len(views[0].pixels) == len(views[1].pixels)
            assert np.median(KDTree(views[0].pixels).query(views[1].pixels)[0]) < 0.3
