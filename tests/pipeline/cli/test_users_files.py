import shutil
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
import pytest
from live import CAMERA, photo, pose
from matplotlib.figure import Figure
from remembering import remember_slow_steps
from rig_scenes import free_poses, observe, pair
from scenes import SIMPLE, simulate

from lenswright import viz
from lenswright.pipeline import load
from lenswright.pipeline.cli.app import app
from lenswright.pipeline.drawing import jobs
from lenswright.pipeline.formats.registry import writers

FIT = "--model radial:2 --plain"


def blank_figure(*arguments, **options):
    return Figure((0.5, 0.5))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # What the figures show does not matter here, and drawing them would take most of the time.
    for name in (name for name in viz.__all__ if name.startswith("plot_")):
        monkeypatch.setattr(viz, name, blank_figure)
    draw = jobs._draw
    monkeypatch.setattr(jobs, "_draw", lambda *arguments: draw(*arguments[:-1], blank_figure))


def contents(folder):
    files = {path.relative_to(folder): path for path in Path(folder).rglob("*") if path.is_file()}
    ignored = {".lenswright-written", "photos"}
    return {
        name.as_posix(): path.read_bytes() for name, path in files.items() if ignored.isdisjoint(name.parts)
    }


def writing_commands(run, corner_file):
    corner_file(simulate(SIMPLE, 5))
    for name, seen in observe(pair(), free_poses(pair(), 8)).items():
        corner_file(seen, f"{name}.csv")
    run("calibrate", "corners.csv", *FIT.split(), "--no-plots", "-o", "lens")
    Path("in").mkdir()
    image = np.random.default_rng(0).integers(0, 256, (48, 64, 3), np.uint8)
    cv2.imwrite("in/1.jpg", image)
    video = cv2.VideoWriter("in/clip.avi", cv2.VideoWriter.fourcc(*"MJPG"), 25, (64, 48))
    video.write(image)
    video.release()
    recording = cv2.VideoWriter("board.avi", cv2.VideoWriter.fourcc(*"MJPG"), 1, CAMERA.image_size)
    for index in range(3):
        recording.write(photo(*pose(index)))
    recording.release()
    Path("points.csv").write_text("u,v\n10,20\n")
    shutil.copy(Path(__file__).parents[1] / "formats" / "rig_version_1.json", "pair.json")
    formats = [name for name in writers() if name != "stmap" or find_spec("OpenEXR")]
    return [
        "capture board.avi --board 9x6",
        "rig left.csv right.csv --model radial:4 --plain",
        f"calibrate corners.csv {FIT}",
        "detect corners.csv",
        "compare corners.csv --models radial:2 --plain",
        "plot lens lens",
        "board 9x6",
        "undistort lens in points.csv --resize 64x48",
        *(f"export lens -f {name} --resize 64x48" for name in formats),
        "rectify pair.json left=in/1.jpg right=in/clip.avi --resize 64x48",
        *(f"export pair.json -f {name} --resize 64x48" for name in ("maps", "ros", "anipose")),
    ]


def test_every_command_writes_among_the_users_files_and_all_are_found_afterwards(
    run, corner_file, monkeypatch
):
    remember_slow_steps(monkeypatch)
    commands = writing_commands(run, corner_file)
    writing = {command.callback.__name__ for command in app.registered_commands} - {"models"}
    assert {command.split()[0] for command in commands} == writing

    def run_all(folder):
        done = [run(*command.split(), "-o", folder) for command in commands]
        assert [each.status for each in done] == [0] * len(commands)
        return "".join(each.err for each in done)

    Path("out").mkdir()
    run_all("out")
    theirs = {name: f"the user's {name}".encode() for name in [*contents("out"), "notes.txt"]}
    assert {"calibration.json", "report.html", "scale.png", "1.jpg", "clip.avi", "maps.npz"} < set(theirs)
    shutil.rmtree("out")
    Path("out").mkdir()
    for name, content in theirs.items():
        Path("out", name).parent.mkdir(exist_ok=True)
        Path("out", name).write_bytes(content)

    said = run_all("out")
    after = contents("out")
    kept = {name: content for name, content in after.items() if content in theirs.values()}
    assert sorted(kept.values()) == sorted(theirs.values())
    assert set(after) - set(kept) == set(theirs) - {"notes.txt"}
    assert all(Path(name).name in said for name in set(kept) - {"notes.txt"})

    # `capture` and `calibrate` each keep the other's calibration as the previous one.
    assert ".kept" not in run_all("out")
    assert "kept" not in run("calibrate", "corners.csv", *FIT.split(), "-o", "out").err
    assert set(contents("out")) == set(after)


def test_a_forgotten_output_name_does_not_cost_the_first_photo(run, samples):
    photos = [shutil.copy(photo, ".") for photo in sorted(samples.glob("*.jpg"))[:3]]
    before = contents(".")
    done = run("detect", "-o", *photos)
    assert (done.status, "name of a photo" in done.err, contents(".")) == (1, True, before)


def test_a_calibration_and_its_report_change_together(run, corner_file, monkeypatch):
    corner_file(simulate(SIMPLE, 4)), corner_file(simulate(SIMPLE, 5), "more.csv")
    run("calibrate", "corners.csv", *FIT.split(), "-o", "out")
    with Path("out/report.html").open("a") as report:
        report.write("A note of the user's")
    before = contents("out")

    def exhausted(report):
        raise MemoryError

    monkeypatch.setattr("lenswright.pipeline.drawing.report.render_report", exhausted)
    assert (run("calibrate", "more.csv", *FIT.split(), "-o", "out").status, contents("out")) == (1, before)

    done = run("calibrate", "more.csv", *FIT.split(), "--no-plots", "-o", "out")
    after = contents("out")
    assert (done.status, len(load("out").views)) == (0, 5)
    assert set(after) == {"calibration.json", "calibration.previous.json", "report.kept.html"}
    assert after["calibration.previous.json"] == before["calibration.json"]
    assert after["report.kept.html"] == before["report.html"]
    assert "calibration.previous.json" in done.err
