"""`lenswright rig`, on corner files."""

import json
from dataclasses import replace

import numpy as np
import pytest
from rig_scenes import LENSES, changed, free_poses, observe, pair

import lenswright as lw

PAIR = pair()
SEEN = observe(PAIR, free_poses(PAIR, 12))
QUICK = ("--model", "radial:4", "--plain", "--no-plots")


@pytest.fixture
def files(corner_file):
    return lambda seen=SEEN: [corner_file(own, f"{name}.csv") for name, own in seen.items()]


def test_it_writes_the_rig_and_tells_the_baseline(run, files, tmp_path):
    done = run("rig", *files(), *QUICK, "-o", tmp_path / "out")
    assert done.status == 0
    assert "to the right of left" in " ".join(done.out.split())
    stored = json.loads((tmp_path / "out" / "rig.json").read_text())
    assert [camera["name"] for camera in stored["cameras"]] == ["left", "right"]
    np.testing.assert_allclose(
        stored["cameras"][1]["camera_from_reference"], PAIR.camera_from_reference["right"], atol=0.5
    )
    seen_by = {i["name"]: i["cameras"] for i in stored["instants"]}
    assert seen_by == {n: [c for c in SEEN if n in {v.name for v in SEEN[c].views}] for n in seen_by}
    assert {"format_version", "verdict", "findings", "rms"} <= set(stored)
    assert lw.load(tmp_path / "out" / "rig.json", camera="right").camera.fx == pytest.approx(520, abs=1)


def test_json_is_all_that_is_printed_and_the_first_camera_is_the_reference(run, files, tmp_path):
    left, right = files()
    done = run("rig", f"b={right}", f"a={left}", *QUICK, "--json", "-o", tmp_path / "out")
    first, second = json.loads(done.out)["cameras"]
    assert (first["name"], first["camera_from_reference"]) == ("b", np.eye(4).tolist())
    assert second["camera_from_reference"][0][3] == pytest.approx(120, abs=1)


def test_a_lens_is_taken_from_another_tools_file_or_an_earlier_rig(run, files, tmp_path):
    lw.export(LENSES[0], tmp_path / "left.yaml", "ros", name="another name")
    run("rig", *files(), *QUICK, "-o", tmp_path / "first")
    lenses = "--lens", f"left={tmp_path / 'left.yaml'}", "--lens", f"right={tmp_path / 'first'}"
    assert "held as given" in run("rig", *files(), *QUICK, *lenses, "-o", tmp_path / "out").out
    rig = lw.load_rig(tmp_path / "out")
    assert (rig.cameras["left"].fx, rig.cameras["left"].cx) == (900, 650)
    assert rig.cameras["right"] == lw.load_rig(tmp_path / "first").cameras["right"]


def test_an_unusable_rig_is_written_and_exits_with_3(run, files, tmp_path):
    unrelated = SEEN | {"right": observe(PAIR, free_poses(PAIR, 12, seed=5))["right"]}
    done = run("rig", *files(unrelated), *QUICK, "--model", "angle-radial:4", "-o", tmp_path / "out")
    assert (done.status, lw.load_rig(tmp_path / "out").verdict) == (3, "unusable")


def test_a_view_that_is_left_out_is_named_with_its_camera(run, files, tmp_path):
    def cut(index, view):
        return view if index else replace(view, board_points=view.board_points[:3], pixels=view.pixels[:3])

    done = run("rig", *files(changed(SEEN, "right", cut)), *QUICK, "-o", tmp_path / "out")
    assert f"Left out {SEEN['right'].views[0].name} of right: it has 3 corners" in done.err


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--lens", "left"], 2, "left=calibration.json"),
        (["--lens", "left=a.json", "--lens", "left=b.json"], 2, "two lenses"),
        (["--lens", "left=missing.json"], 1, "missing.json: no such file"),
        (["--split", "left-right"], 1, "--split needs photos"),
    ],
)
def test_wrong_options_are_explained_and_nothing_is_written(run, files, tmp_path, options, status, words):
    done = run("rig", *files(), *QUICK, *options, "-o", tmp_path / "out")
    assert (done.status, words in " ".join(done.err.split())) == (status, True)
    assert not (tmp_path / "out").exists()
