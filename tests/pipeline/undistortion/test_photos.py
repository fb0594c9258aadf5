from pathlib import Path

import cv2
import numpy as np
import pytest
from live import photo
from PIL import ExifTags, Image, ImageCms, ImageOps

from lenswright.detection import detect
from lenswright.detection.targets.render import board_points
from lenswright.distortion import Camera
from lenswright.pipeline import Calibration, calibrate


def picture(channels=3, dtype=np.uint8):
    coarse = np.random.default_rng(0).uniform(0.1, 1, (4, 6, channels))
    scale = 1 if dtype == np.float32 else np.iinfo(dtype).max
    return (cv2.resize(coarse, (96, 64)) * scale).astype(dtype)


@pytest.mark.parametrize(
    "camera",
    [
        Camera("geometric:4", (640, 480), 520, 515, 330, 235, (-0.3, 0.1, -0.34, 0.13), skew=0.5),
        Camera("fisheye", (640, 480), 400, 401, 315, 245, (-0.03, 0.01, 0, 0)),
    ],
)
@pytest.mark.parametrize("framing", ["same", "crop"])
def test_corners_of_a_rendered_photo_land_in_their_ideal_places(run, camera, framing):
    rotation, translation = np.array([0.25, -0.2, 0.1]), np.array([-4.2, -2.6, 8.5])
    cv2.imwrite("a.png", photo(rotation, translation, camera)[..., 0])
    Calibration(camera).save("c.json")
    assert run("undistort", "c.json", "a.png", "-o", "b.png", "--framing", framing).status == 0
    matrix = camera.undistortion_maps(framing).camera_matrix
    ideal = (board_points("9x6") @ cv2.Rodrigues(rotation)[0].T + translation) @ matrix.T
    found = detect("b.png", board="9x6").views[0].pixels
    errors = np.linalg.norm(found[:, None] - ideal[:, :2] / ideal[:, 2:], axis=2).min(axis=1)
    assert len(errors) == 54
    assert errors.max() < 0.05


def test_rows_of_a_real_board_come_out_straight(run, data):
    folder = data / "photos" / "opencv-left"
    calibrate(data / "corners" / "opencv-left.csv", model="geometric:4").save("c.json")
    run("export", "c.json", "--format", "maps", "-o", "maps.npz")
    with np.load("maps.npz") as maps:
        real = cv2.imread(str(folder / "left03.jpg"))
        flat = cv2.remap(real, maps["map_x"], maps["map_y"], cv2.INTER_LINEAR)

    def bend(image):
        rows = cv2.findChessboardCornersSB(image, (9, 6))[1].reshape(6, 9, 2)
        return np.linalg.svd(rows - rows.mean(axis=1, keepdims=True))[1][:, 1].max() / 3

    assert bend(flat) < 0.2 < 1 < bend(real)


@pytest.mark.parametrize(
    ("suffix", "channels", "dtype"),
    [
        *((".png", channels, dtype) for channels in (1, 3, 4) for dtype in (np.uint8, np.uint16)),
        *((".tif", 1, dtype) for dtype in (np.uint8, np.uint16, np.float32, np.int32)),
        (".tif", 3, np.uint16),
        (".pgm", 1, np.uint16),
        (".ppm", 3, np.uint8),
        (".BMP", 3, np.uint8),
        (".webp", 3, np.uint8),
    ],
)
def test_depth_and_channels_are_kept(run, suffix, channels, dtype):
    image = picture(channels, dtype)
    cv2.imwrite("a" + suffix, image)
    assert run("undistort", "pinhole.json", "a" + suffix, "-o", "out").status == 0
    np.testing.assert_array_equal(cv2.imread("out/a" + suffix, cv2.IMREAD_UNCHANGED), image, strict=True)


def test_grey_with_alpha_stays_so(run):
    Image.fromarray(picture(2)).save("a.png")
    run("undistort", "pinhole.json", "a.png", "-o", "b.png")
    with Image.open("b.png") as written:
        np.testing.assert_array_equal(written, picture(2))


@pytest.mark.parametrize("interpolation", ["linear", "cubic", "lanczos", "nearest"])
def test_what_is_not_seen_is_black_and_nothing_else(run, interpolation):
    cv2.imwrite("a.png", np.full((64, 96), 200, np.uint8))
    run(
        "undistort",
        "lens.json",
        "a.png",
        "-o",
        "b.png",
        "--framing",
        "full",
        "--interpolation",
        interpolation,
    )
    assert np.unique(cv2.imread("b.png")).tolist() == [0, 200]


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif", ".webp", ".bmp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_result_is_shown_the_same_way_up(run, lens, orientation, suffix):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    Image.fromarray(picture()).save("a.png", exif=exif)
    Image.fromarray(cv2.undistort(picture(), *lens)).save("expected.png", exif=exif)
    run("undistort", "lens.json", "a.png", "-o", "b" + suffix)
    with Image.open("b" + suffix) as written, Image.open("expected.png") as expected:
        shown = [np.array(ImageOps.exif_transpose(image), float) for image in (written, expected)]
    assert np.abs(shown[0] - shown[1]).mean() < 1.5


def test_tags_and_colour_profile_are_kept(run):
    exif, profile = Image.Exif(), ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: "2020:01:02 03:04:05"}
    exif[ExifTags.Base.Make] = "Maker"
    Image.fromarray(picture()).save("a.jpg", exif=exif, icc_profile=profile)
    run("undistort", "lens.json", "a.jpg", "-o", "b.jpg")
    with Image.open("b.jpg") as written:
        assert written.info["icc_profile"] == profile
        assert written.getexif().get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.DateTimeOriginal].startswith("2020")


def test_bad_photos_are_named_and_the_good_ones_share_one_map(run, monkeypatch):
    built, build = [], Camera.undistortion_maps
    monkeypatch.setattr(Camera, "undistortion_maps", lambda *a, **k: built.append(1) or build(*a, **k))
    Path("in").mkdir()
    for name, image in {
        "1": picture(),
        "2é": picture(),
        "small": picture()[::2, ::2],
        "turned": picture(1).T,
    }.items():
        Image.fromarray(image).save(f"in/{name}.png")
    Path("in/broken.jpg").write_text("no photo")
    result = run("undistort", "lens.json", "in", "-o", "out")
    assert (result.status, len(built)) == (1, 1)
    assert sorted(path.name for path in Path("out").iterdir()) == ["1.png", "2é.png"]
    for words in (
        "3 of 5",
        "broken.jpg",
        "is 48x32, but the camera is for 96x64",
        "--resize 48x32",
        "rotated",
    ):
        assert words in result.err
    assert run("undistort", "lens.json", "in/small.png", "-o", "out", "--resize", "48x32").status == 0


def test_equal_names_from_two_folders_stay_apart(run):
    for folder in "ab":
        Path(folder).mkdir()
        cv2.imwrite(f"{folder}/1.png", picture())
    run("undistort", "lens.json", "a", "b", "-o", "out")
    assert sorted(path.as_posix() for path in Path("out").rglob("*.png")) == ["out/a/1.png", "out/b/1.png"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("a.png -o .", 1, "is an input"),
        ("a.png -o b.jpg", 1, "16-bit"),
        ("a.png -o b.mp4", 2, "cannot be written as .mp4"),
        ("a.png lens.json -o b.png", 2, "Name a folder"),
        ("missing.png -o b.png", 1, "no such file"),
        ("empty -o out", 1, "No photo"),
    ],
)
def test_mistakes_are_named_and_change_nothing(run, arguments, status, message):
    cv2.imwrite("a.png", picture(1, np.uint16))
    Path("empty").mkdir()
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    result = run("undistort", "lens.json", *arguments.split())
    assert (result.status, {path: path.read_bytes() for path in Path().rglob("*.*")}) == (status, before)
    assert message in result.err


def test_a_format_that_cannot_be_written_becomes_tiff(run):
    pillow_heif = pytest.importorskip("pillow_heif")
    pillow_heif.from_pillow(Image.fromarray(picture())).save("a.heic", quality=-1, chroma=444)
    assert run("undistort", "pinhole.json", "a.heic", "-o", "out").status == 0
    assert cv2.absdiff(cv2.imread("out/a.heic.tif")[..., ::-1], picture()).mean() < 1.5


@pytest.mark.parametrize("extra", [(1, 1), (2, 0), (-2, -1)])
def test_a_photo_a_pixel_or_two_off_is_matched_at_its_top_left(run, lens, extra):
    larger = np.pad(picture(), ((0, 3), (0, 3), (0, 0)), "edge")
    cv2.imwrite("a.png", larger[: 64 + extra[1], : 96 + extra[0]])
    done = run("undistort", "lens.json", "a.png", "-o", "b.png")
    assert (done.status, "a pixel or two off" in done.err) == (0, True)
    assert cv2.absdiff(cv2.imread("b.png"), cv2.undistort(picture(), *lens)).max() <= 1
    cv2.imwrite("a.png", larger)
    assert run("undistort", "lens.json", "a.png", "-o", "b.png").status == 1
