import os
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from scenes import ODIS, SIMPLE, simulate

from lenswright.distortion import Camera
from lenswright.pipeline import Calibration, calibrate, load
from lenswright.pipeline.formats.registry import writers


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Calibration(SIMPLE.resized((160, 120))).save("c.json")


def written():
    return sorted(path.as_posix() for path in Path().rglob("*") if path.is_file() and path.name != "c.json")


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        ("-f maps -o lens", "lens.npz"),
        ("-f MAPS -o lens.dat", "lens.dat"),
        ("-f maps -o lens_2.8", "lens_2.8.npz"),
        ("-f ros -o new/", "new/ros.yaml"),
        ("-f colmap -o .", "cameras.txt"),
        ("-f opencv-maps -o é/a.yml.gz --direction both", "é/a.yml.gz é/a_redistort.yml.gz"),
        ("-f ffmpeg -o a.pgm --direction redistort", "a_camera.json a_x.pgm a_y.pgm"),
    ],
)
def test_output_names(run, arguments, files):
    result = run("export", "c.json", *arguments.split())
    assert (result.status, result.err, written()) == (0, "", files.split())


@pytest.mark.parametrize("name", ["maps", "opencv-maps", "opencv", "npz"])
def test_the_printed_lines_run(run, name):
    out = run("export", "c.json", "-f", name, "-o", "it's {here}").out
    names = {"numpy": np, "cv2": cv2, "image": np.full((120, 160), 9, np.uint8)}
    exec("\n".join(line[2:] for line in out.splitlines() if line.startswith("  ")), names)
    assert (names["result"] == 9).all()


def test_help_lists_every_format(run):
    assert set(writers()) <= set(run("export", "--help").out.replace(",", " ").replace(".", " ").split())


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("-f tiff -o a", 2, "opencv-maps"),
        ("-f ros -o a --model radtan", 2, "plumb_bob"),
        ("-f maps -o a --size big", 2, "1280x720"),
        ("-f maps -o a --crop 10x10-4", 2, "1280x720+0+120"),
        ("-f maps -o a --fov 200", 2, "180"),
        ("-f maps -o a --fov 90 --framing crop", 2, "Give one"),
        ("-f maps -o a --size 30000x30000", 1, "250 megapixels"),
        ("-f maps -o a --crop 200x100", 1, "160x120"),
        ("-f maps -o a --image-size 320x240", 1, "160x120, not 320x240"),
        ("-f colmap -o a --name left", 1, "number"),
        ("-f opencv -o c.json", 1, "is an input"),
        ("-f maps -o c.json/a", 1, "Cannot write"),
    ],
)
def test_mistakes_are_named_and_write_nothing(run, arguments, status, message):
    result = run("export", "c.json", *arguments.split())
    assert (result.status, written()) == (status, [])
    assert message in result.err


def test_an_option_without_effect_and_a_stretch_are_pointed_out(run):
    result = run("export", "c.json", "-f", "kalibr", "-o", "a", "--framing", "crop", "--resize", "160x90")
    assert "--framing has no effect" in result.err
    assert "stretched" in result.err


def test_crop_comes_before_resize(run):
    run("export", "c.json", "-f", "ros", "-o", "a", "--crop", "160x90+0+10", "--resize", "1280x720")
    camera = load("a.yaml").camera
    assert (camera.image_size, camera.fx, camera.cx, camera.cy) == ((1280, 720), 1000, 650, 390)


def test_the_covered_area_is_scaled_with_the_camera(run):
    calibrate(simulate(ODIS, views=5, size=0.3), model="geometric:4", plain=True).save("c.json")
    for size in ("320x240", "3200x2400"):
        run("export", "c.json", "-f", "kalibr", "--model", "radtan", "-o", size, "--resize", size)
    assert load("3200x2400.yaml").camera.fx == pytest.approx(10 * load("320x240.yaml").camera.fx, rel=1e-3)


def test_an_unusable_calibration_is_exported_with_status_3(run):
    Calibration(ODIS, verdict="unusable").save("c.json")
    result = run("export", "c.json", "-f", "maps", "-o", "a")
    assert (result.status, written()) == (3, ["a.npz"])
    assert "unusable" in result.err


def test_a_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "OpenEXR", None)
    result = run("export", "c.json", "-f", "stmap", "-o", "a")
    assert (result.status, written()) == (1, [])
    assert "pip install OpenEXR" in result.err


def test_an_interruption_leaves_the_earlier_files(run, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    Path("a_x.pgm").write_text("earlier")
    monkeypatch.setattr(Camera, "redistortion_maps", interrupt)
    assert run("export", "c.json", "-f", "ffmpeg", "-o", "a", "--direction", "both").status != 0
    assert (written(), Path("a_x.pgm").read_text()) == (["a_x.pgm"], "earlier")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size")
def test_a_full_disk_is_reported_and_leaves_no_file():
    pytest.importorskip("OpenEXR")
    script = """
import resource
from lenswright.pipeline import FileError, load
from lenswright.pipeline import export
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
for name in ("maps", "opencv-maps", "stmap", "ffmpeg"):
    try:
        export(load("c.json"), ".", name)
    except FileError as error:
        print(error)
"""
    out = subprocess.run(
        [sys.executable, "-B", "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert (out.count("Cannot write"), written()) == (4, [])
