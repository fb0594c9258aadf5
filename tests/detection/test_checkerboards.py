import cv2
import numpy as np
import pytest
from remembering import remember

from lenswright.detection import DetectionError, detect
from lenswright.detection.grids import blobs
from lenswright.detection.grids.grid import Grid
from lenswright.detection.grids.junctions import trace
from lenswright.detection.grids.opencv_seeds import classic_seeds, sector_seeds
from lenswright.detection.grids.soundness import sound_points
from lenswright.detection.sets import recognition


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def codes(observations):
    return [finding.code for finding in observations.findings]


def test_size_is_inferred_and_numbering_follows_the_print(scenes):
    seen = detect([each.photo for each in scenes])
    assert (seen.board, seen.image_size, seen.unit, seen.findings) == ("9x6", (640, 480), None, ())
    for each, view in zip(scenes, seen.views, strict=True):
        assert (len(view.pixels), view.anchored, view.ambiguous) == (54, True, False)
        assert each.errors(view).max() < 0.1


@pytest.mark.parametrize(("blur", "noise"), [(0.5, 1), (1.0, 3), (1.8, 4)])
def test_corners_are_closer_to_the_truth_than_opencvs(scene, blur, noise):
    each = scene(blur=blur, noise=noise)
    (view,) = detect(each.photo).views
    rough = cv2.findChessboardCorners(each.photo, (9, 6))[1]
    classic = cv2.cornerSubPix(each.photo, rough, (9, 9), (-1, -1), (3, 100, 1e-4))
    ours = rms(each.errors(view))
    assert ours <= 0.03
    for peer in (classic, cv2.findChessboardCornersSB(each.photo, (9, 6))[1]):
        assert ours < rms(np.linalg.norm(peer.reshape(-1, 1, 2) - each.pixels, axis=2).min(axis=1))
    assert view.blur == pytest.approx(np.hypot(blur, 12**-0.5), abs=0.25)


@pytest.mark.parametrize(("square", "size", "unit"), [("25mm", 25, "mm"), ("1 in", 25.4, "mm"), (3, 3, None)])
def test_square_scales_the_board(scene, square, size, unit):
    seen = detect(scene().photo, square=square)
    assert seen.unit == unit
    assert seen.views[0].board_points.max(axis=0) == pytest.approx([8 * size, 5 * size, 0])


def test_either_orientation_of_the_size(scene):
    seen = detect(scene().photo, board="6x9")
    assert (seen.board, seen.findings) == ("6x9", ())
    assert seen.views[0].board_points.max(axis=0).tolist() == [5, 8, 0]
    scene().check_rigid(seen.views[0])


@pytest.mark.parametrize("stated", ["10x7", "7x5", "12x9"])
def test_a_wrong_size_is_answered_with_what_was_seen(scenes, stated):
    seen = detect([each.photo for each in scenes], board=stated)
    assert (seen.board, codes(seen)) == ("9x6", ["board_size"])
    assert ("inner corners" in seen.findings[0].message) == (stated == "10x7")


def test_a_wrong_size_is_corrected_by_a_board_that_nearly_fills_the_picture(samples):
    seen = detect(samples / "rendered06.jpg", board="8x5")
    assert (seen.board, codes(seen)[0]) == ("9x6", "board_size")
    assert seen.views[0].board_points.max(axis=0).tolist() == [8, 5, 0]


@pytest.mark.parametrize(
    ("spec", "pattern", "distance"),
    [("9x6", 0.03, 2.0), ("9x6", 0.03, 3.2), ("9x6", 0.2, 2.0), ("circles:9x6", 0.03, 2.0)],
)
def test_a_faint_board_on_a_hot_spot(scene, spec, pattern, distance):
    each = scene(spec, at=(0, 0, distance), noise=0, shading=0, margin=2.0)
    y, x = np.ogrid[:480, :640]
    heat = 1 + 2 * np.exp(-((np.hypot(x - 350, y - 220) * distance / 250) ** 2))
    noise = np.random.default_rng(0).normal(0, 0.002, heat.shape)
    photo = 7000 + 1000 * (heat * (1 + pattern * each.photo / 200) + noise)
    (view,) = detect(photo.astype(np.uint16), board=None if spec == "9x6" else spec).views
    assert len(view.pixels) == 54
    assert rms(each.errors(view)) < 0.06


@pytest.mark.parametrize("board", [None, "9x6"])
def test_opencvs_detector_gives_opencvs_corners(scenes, board):
    seen = detect([each.photo for each in scenes], board=board, detector="opencv")
    assert seen.board == "9x6"
    for each, view in zip(scenes, seen.views, strict=True):
        rough = cv2.findChessboardCorners(each.photo, (9, 6))[1]
        windows = (
            cv2.cornerSubPix(each.photo, rough.copy(), (n, n), (-1, -1), (3, 30, 1e-3)) for n in range(5, 12)
        )
        differences = [
            np.abs(view.pixels[:, None] - own.reshape(-1, 2)).sum(axis=2).min(axis=1) for own in windows
        ]
        assert min(map(np.max, differences)) < 0.005
        assert each.errors(view).max() < 0.3


def test_opencvs_detector_is_only_for_checkerboards(scene):
    with pytest.raises(DetectionError, match="only checkerboards, not charuco:8x6"):
        detect(scene().photo, board="charuco:8x6", detector="opencv")


def test_a_symmetric_board_is_anchored_but_ambiguous(scene):
    scenes = [scene("8x6", roll=roll) for roll in (1.4, 1.75)]
    views = detect([each.photo for each in scenes]).views
    assert all(view.anchored and view.ambiguous for view in views)
    # Held about the same way up, both get the same one of the two possible numberings.
    assert len({each.errors(view).max() < 0.1 for each, view in zip(scenes, views, strict=True)}) == 1


def test_a_cropped_board_is_used_but_not_anchored(scene):
    cropped = scene(at=(0.9, 0.1, 2.0))
    whole, part = detect([scene().photo, cropped.photo]).views
    assert (whole.anchored, part.anchored, part.ambiguous) == (True, False, True)
    assert len(part.pixels) >= (cropped.pixels[:, 0] < 625).sum()
    cropped.check_rigid(part, tolerance=0.15)


def test_with_only_cropped_boards_the_size_is_called_uncertain(scene):
    photo = scene(at=(0.9, 0.1, 2.0)).photo
    assert codes(detect(photo)) == ["board_cropped"]
    assert not detect(photo).views[0].anchored
    assert (detect(photo, board="9x6").board, codes(detect(photo, board="9x6"))) == ("9x6", [])


@pytest.mark.parametrize("grey", [20, 130, 240])
def test_hidden_corners_are_left_out_and_the_rest_keep_their_numbers(scene, grey):
    photo = cv2.ellipse(scene().photo.copy(), ((330, 300), (70, 220), 20), grey, -1)
    (view,) = detect(photo).views
    assert 40 <= len(view.pixels) <= 48
    assert view.anchored
    assert scene().errors(view).max() < 0.5


def test_a_hard_shadow_costs_no_corners(scene):
    shadow = cv2.GaussianBlur(cv2.circle(np.ones((480, 640)), (250, 300), 110, 0.45, -1), (0, 0), 4)
    (view,) = detect((scene().photo * shadow).astype(np.uint8)).views
    assert len(view.pixels) == 54
    assert rms(scene().errors(view)) < 0.1


@pytest.mark.parametrize(("tilt", "at"), [((0.2, 0.1), (0, 0, 0.4)), ((0.1, 0.9), (0.6, 0.1, 0.5))])
def test_through_a_fisheye(scene, tilt, at):
    each = scene(tilt=tilt, at=at, fisheye=True)
    (view,) = detect(each.photo).views
    assert len(view.pixels) == 54
    assert rms(each.errors(view)) < 0.08


@pytest.mark.parametrize("change", [lambda p: 255 - p, lambda p: p // 12], ids=["inverted", "dim"])
def test_poor_exposure(scene, change):
    (view,) = detect(change(scene().photo)).views
    assert len(view.pixels) == 54
    scene().check_rigid(view, tolerance=0.2)


def test_a_small_board_in_a_large_photo(scene):
    each = scene(at=(0, 0, 5.0))
    (view,) = detect(np.pad(each.photo, ((0, 1800), (0, 2400)), constant_values=90)).views
    assert len(view.pixels) == 54
    assert each.errors(view).max() < 0.15


def test_another_board_in_the_set_is_left_out(scene, scenes):
    seen = detect([*(each.photo for each in scenes), scene("12x8").photo])
    assert seen.board == "9x6"
    assert "12x8" in seen.views[3].reason


@pytest.mark.parametrize("seeds", [sector_seeds, lambda photo: classic_seeds(photo, (6, 9))])
def test_opencvs_detectors_seed_the_same_grid(scenes, seeds):
    for each in scenes:
        grid = trace(each.photo, next(seeds(each.photo)))
        assert len(grid) == 54
        assert np.linalg.norm(grid.pixels[:, None] - each.pixels, axis=2).min(axis=1).max() < 1.5


def test_geometry_check_drops_misplaced_corners_and_refuses_scrambled_grids(scene):
    each = scene(tilt=(0.2, 0.1), at=(0, 0, 0.4), fisheye=True)
    cells, pixels = each.points[:, :2].astype(int), each.pixels.copy()
    assert sound_points(Grid(cells, pixels)).all()
    pixels[22] += 15
    assert np.flatnonzero(~sound_points(Grid(cells, pixels))).tolist() == [22]
    assert not sound_points(Grid(cells, np.random.default_rng(0).permutation(pixels))).any()
    assert not sound_points(Grid(cells, each.pixels * [-1, 1])).any()


def _no_boards():
    random = np.random.default_rng(0)
    y, x = np.ogrid[:480, :640]
    return {
        "noise": random.integers(0, 256, (480, 640)),
        "black": random.poisson(3, (480, 640)),
        "tiles": np.where((x % 50 < 4) | (y % 50 < 4), 60, 200),
        "keys": np.where(((x + y // 50 * 12) % 50 < 9) | (y % 50 < 9), 200, 40),
        "dots": np.where(np.hypot(x % 50 - 25, y % 50 - 25) < 22, 30, 220),
        "mosaic": np.kron(random.integers(0, 256, (30, 40)), np.ones((16, 16))),
        "code": np.kron(255 * random.integers(0, 2, (48, 64)), np.ones((10, 10))),
        "speck": np.zeros((2, 7)),
    }


@pytest.mark.parametrize("name", _no_boards())
@pytest.mark.parametrize("board", [None, "9x6", "charuco:8x8", "circles:4x5", "squares:4x5"])
def test_no_board_gives_no_detection(monkeypatch, name, board):
    # Whichever board is named, the same search for every kind then explains the failure.
    remember(monkeypatch, recognition, "_look")
    remember(monkeypatch, blobs, "_lattices_in")
    photo = cv2.GaussianBlur(_no_boards()[name].astype(np.uint8), (0, 0), 1)
    with pytest.raises(DetectionError, match=r"No board found|runs out of the picture"):
        detect(photo, board=board)
