import json
import tomllib
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
from remembering import remember
from rendered_rig import stereo_rig, transform, true_pixels
from rig_readers import READERS, opencv_entries

import lenswright as lw
from lenswright.pipeline.exporting import refit
from lenswright.pipeline.rig.result import RigCalibration

SIZE = (320, 240)
STEREO = stereo_rig(SIZE, (120, 8, -5), (3, -4, 10))
LEFT, RIGHT = STEREO.cameras.values()
FISHEYE = lw.Camera("fisheye", SIZE, 110, 111, 161, 118, (0.02, -0.01, 0, 0))
POINTS = np.random.default_rng(0).uniform((-100, -100, 600), (200, 100, 900), (20, 3))
IN_METRES, OF_PAIRS = ("ros", "kalibr", "mrcal", "orbslam"), ("opencv", "npz", "ros", "orbslam")


def with_lenses(left, right):
    return replace(STEREO, cameras={"left": left, "right": right})


def four_cameras():
    places = {"top": transform((-20, 3, 170), (0, -250, 30)), "side": transform((2, 25, -80), (-300, 0, 50))}
    first, last = STEREO.camera_from_reference.values()
    places = {"left": first, **{name: np.linalg.inv(own) for name, own in places.items()}, "right": last}
    return lw.Rig(dict(zip(places, (LEFT, RIGHT, LEFT, RIGHT), strict=True)), places, "mm")


def read_back(rig, format_name, **options):
    """The points that the format's reader finds, in millimetres."""
    written = lw.export(rig, "out/", format_name, **options)
    pixels = [true_pixels(rig, name, np.eye(4), POINTS) for name in written.rig.cameras]
    return READERS[format_name](written.files, pixels) * (1000 if format_name in IN_METRES else 1), written


def save(rig, **evidence):
    calibrations = {name: lw.Calibration(camera) for name, camera in rig.cameras.items()}
    parts = rig.cameras, rig.camera_from_reference, rig.unit
    RigCalibration(*parts, calibrations=calibrations, **evidence).save("rig.json")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    remember(monkeypatch, refit, "closest_camera")


@pytest.mark.parametrize("format_name", READERS)
def test_the_real_reader_triangulates_the_same_points(format_name):
    pair = ("left", "right") if format_name in OF_PAIRS else None
    points, written = read_back(four_cameras(), format_name, pair=pair)
    assert list(written.errors.values()) == [None] * (2 if pair else 4)
    np.testing.assert_allclose(points, POINTS, atol=0.01)


@pytest.mark.parametrize("format_name", ["opencv", "orbslam", "colmap", "kalibr"])
def test_so_it_does_with_a_fisheye_beside_an_ordinary_lens(format_name):
    points, written = read_back(with_lenses(LEFT, FISHEYE), format_name)
    assert (written.rig.cameras["left"].model == "fisheye") == (format_name in OF_PAIRS)
    np.testing.assert_allclose(points, POINTS, atol=0.1)


def test_a_pair_is_in_the_frame_of_its_first_camera():
    rig = four_cameras()
    top = rig.camera_from_reference["top"]
    points, _ = read_back(rig, "kalibr", pair=("top", "side"))
    np.testing.assert_allclose(points, POINTS @ top[:3, :3].T + top[:3, 3], atol=0.01)


@pytest.mark.parametrize("format_name", ["opencv", "mrcal", "anipose"])
def test_a_refit_turns_the_camera_and_the_poses_hold_that(format_name):
    if format_name == "mrcal":
        lens = lw.Camera("opencv14", SIZE, 260, 260, 160, 120, (-0.1, *[0] * 11, 0.02, -0.01))
        lenses, model = (lens, RIGHT), "LENSMODEL_OPENCV4"
    else:
        lens = lw.Camera("opencv5", SIZE, 260, 260, 160, 120, (0, 0, 0.002, -0.001, 0))
        lenses, model = (lens, replace(lens, coefficients=(0, 0, -0.002, 0.001, 0))), "fisheye"
    rig = with_lenses(*lenses)
    written, pixels = lw.export(rig, "out/", format_name, model=model), []
    unturned = lw.export(lens, "alone/", "opencv" if model == "fisheye" else format_name, model=model)
    assert written.errors["left"].rms < unturned.error.rms / 1.5
    for name, camera in written.rig.cameras.items():
        place, error = rig.camera_from_reference[name], written.errors[name]
        pixels.append(camera.project((POINTS @ place[:3, :3].T + place[:3, 3]) @ written.turns[name].T))
        assert np.abs(pixels[-1] - true_pixels(rig, name, np.eye(4), POINTS)).max() < 1e-9 + (
            error.largest if error else 0
        )
    turned = POINTS @ written.turns["left"].T
    assert np.abs(turned - POINTS).max() > 3
    points = READERS[format_name](written.files, pixels) * (1000 if format_name in IN_METRES else 1)
    np.testing.assert_allclose(points, turned if format_name == "opencv" else POINTS, atol=0.01)


def test_no_camera_is_turned_for_a_gain_that_does_not_matter():
    lens = lw.Camera("opencv5", SIZE, 260, 260, 160, 120, (0, 0, 0.0001, 0, 0))
    written = lw.export(with_lenses(lens, lens), "out/", "kalibr", model="equidistant")
    assert 0.01 < written.errors["left"].largest < 0.1
    np.testing.assert_array_equal(written.turns["left"], np.eye(3))


def test_e_and_f_are_scaled_as_stereo_calibrate_gives_them():
    file = opencv_entries(lw.export(STEREO, "stereo.xml", "opencv").files[0])
    pixels = [[true_pixels(STEREO, name, np.eye(4), POINTS).astype(np.float32)] for name in STEREO.cameras]
    lenses = (file[key] for key in ("M1", "D1", "M2", "D2"))
    theirs = cv2.stereoCalibrate([POINTS.astype(np.float32)], *pixels, *lenses, SIZE)
    for key, expected in zip("RTEF", theirs[5:9], strict=True):
        np.testing.assert_allclose(file[key], expected, atol=1e-4 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("format_name", "camera"), [("opencv", "2"), ("npz", "2"), ("kalibr", "cam1"), ("colmap", "2")]
)
def test_lenswright_reads_a_camera_back_though_the_sizes_differ(format_name, camera):
    large = RIGHT.resized((640, 480))
    loaded = lw.load(lw.export(with_lenses(LEFT, large), "out/", format_name).files[0], camera=camera)
    assert loaded.image_size == (640, 480)
    np.testing.assert_allclose(loaded.camera.project(POINTS), large.project(POINTS), atol=1e-9)


def test_anipose_keeps_the_order_of_many_cameras():
    names = [f'cam "{number}"' for number in range(12)]
    places = {name: transform(translation=(-index, 0, 0)) for index, name in enumerate(names)}
    file = lw.export(lw.Rig(dict.fromkeys(names, LEFT), places), ".", "anipose").files[0]
    tables = tomllib.loads(file.read_text())
    assert [tables[key]["name"] for key in sorted(tables) if key != "metadata"] == names


@pytest.mark.parametrize("format_name", ["maps", "opencv-maps", "stmap", "ffmpeg"])
def test_maps_rectify_both_cameras_and_hold_q(format_name):
    exr = pytest.importorskip("OpenEXR") if format_name == "stmap" else None
    file = opencv_entries(lw.export(STEREO, "stereo.yml", "opencv", framing="crop").files[0])
    written = lw.export(STEREO, "out", format_name, framing="crop")
    assert sorted(written.files) == sorted(path for path in Path("out").iterdir() if path.name[0] != ".")
    for number, name in enumerate(STEREO.cameras, 1):
        lens = (file[f"{key}{number}"] for key in "MDRP")
        expected = cv2.initUndistortRectifyMap(*lens, SIZE, cv2.CV_32F)[0]
        if exr:
            image = exr.File(f"out/{name}.exr")
            stored, map_x = image.header(), image.channels()["RGB"].pixels[..., 0] * SIZE[0] - 0.5
        elif format_name == "ffmpeg":
            stored = json.loads(Path(f"out/{name}_camera.json").read_bytes())
            map_x = cv2.imread(f"out/{name}_x.pgm", cv2.IMREAD_UNCHANGED)
        else:
            stored = opencv_entries(Path("out", name + written.files[0].suffix))
            map_x = stored["map_x"]
        np.testing.assert_allclose(map_x, expected, atol=0.502 if format_name == "ffmpeg" else 0.002)
        np.testing.assert_allclose(stored["Q"], file["Q"], atol=1e-9)
        np.testing.assert_allclose(stored["rectification_matrix"], file[f"R{number}"], atol=1e-9)


def test_the_command_names_its_files_and_takes_a_resolution(run):
    save(STEREO)
    done = run("export", ".", "-f", "ros", "-o", "eyes.yaml", "--resize", "640x480")
    assert (done.status, done.err) == (0, "")
    assert "Lengths are in m." in done.out and "eyes_right.yaml" in done.out
    assert lw.load("eyes_right.yaml").camera == RIGHT.resized((640, 480))
    assert run("export", ".", "-f", "opencv", "-o", "rig.json").status == 1
    save(STEREO, verdict="unusable")
    assert run("export", ".", "-f", "colmap", "-o", "sparse").status == 3
    assert Path("sparse/rigs.txt").is_file()


@pytest.mark.parametrize(
    ("rig", "options", "status", "message"),
    [
        (
            replace(STEREO, unit=None),
            "-f kalibr",
            0,
            "wants metres, but the rig's lengths are in board units",
        ),
        (replace(STEREO, unit=None), "-f anipose", 0, "no unit"),
        (STEREO, "-f ros --pair right,left", 0, "give --pair left,right"),
        (STEREO, "-f orbslam --pair right,left", 0, "Give --pair left,right"),
        (stereo_rig(SIZE, (-60, 0, 0), (0, 0, 180)), "-f maps", 0, "turn both images by 180°"),
        (STEREO, "-f kalibr --name a", 0, "--name has no effect"),
        (stereo_rig(SIZE, (0, 60, 0)), "-f ros", 0, "side by side"),
        (stereo_rig(SIZE, (300, 0, 90), (0, -35, 0)), "-f ros", 0, "differ in cx"),
        (stereo_rig(SIZE, (0, 0, 60)), "-f opencv", 0, "no R1, R2, P1, P2 or Q. left and right cannot"),
        (stereo_rig(SIZE, (0, 0, 60)), "-f ros", 1, "right stands ahead of left"),
        (with_lenses(LEFT, RIGHT.resized((64, 48))), "-f orbslam", 1, "left 320x240 and right 64x48"),
        (four_cameras(), "-f maps", 1, "Choose two, as in --pair left,top"),
        (STEREO, "-f maps --pair left", 2, "not two cameras like left,right"),
        (STEREO, "-f maps --pair left,mid", 2, "no camera 'mid'"),
        (STEREO, "-f maps --pair left,right --camera left", 2, "Give either"),
        (STEREO, "-f gyroflow", 1, "Choose a camera with --camera"),
        (STEREO, "-f anipose --camera left", 1, "holds a rig, not one camera"),
    ],
)
def test_what_does_not_suit_the_format_is_said(run, rig, options, status, message):
    save(rig)
    done = run("export", "rig.json", *options.split(), "-o", "out/")
    assert (done.status, Path("out").exists()) == (status, status == 0)
    assert message in " ".join(done.err.split())


def test_a_cameras_name_cannot_lead_out_of_the_folder():
    places = dict(zip(("../a", "b.1"), STEREO.camera_from_reference.values(), strict=True))
    written = lw.export(lw.Rig(dict.fromkeys(places, LEFT), places), "out", "mrcal")
    assert written.files == (Path("out/_._a.cameramodel"), Path("out/b.1.cameramodel"))
