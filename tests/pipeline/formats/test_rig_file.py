import json
import re
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from rendered_rig import stereo_rig

import lenswright as lw
from lenswright.pipeline.record import FittedEffect
from lenswright.pipeline.result import ViewFit
from lenswright.pipeline.rig.record import DepthError, InstantFit, Mount
from lenswright.pipeline.rig.result import RigCalibration

SAMPLE = Path(__file__).with_name("rig_version_1.json")
PAGE = (Path(__file__).parents[3] / "docs" / "rig-file.md").read_text(encoding="utf-8")
TRUE = stereo_rig()


def with_every_field():
    view = lw.View("1.png", np.zeros((1, 3)), np.ones((1, 2)), half="left")
    fit = ViewFit("1.png", True, 1, None, (0.1, 0.2, 0.3), (1.0, 2.0, 3.0), 0.1, np.zeros((1, 2)))
    calibrations = {
        name: lw.Calibration(camera, lw.Observations(camera.image_size, (view,)), (fit,), verdict="good")
        for name, camera in TRUE.cameras.items()
    }
    both = {"left": 0, "right": 0}
    return RigCalibration(
        TRUE.cameras,
        TRUE.camera_from_reference,
        "mm",
        calibrations=calibrations,
        instants=(
            InstantFit('写真 "1"', ("left",), both, (0.1, 0.2, 0.3), (1.0, 2.0, 1 / 3), 0.5, ("right",)),
            InstantFit("2", (), {}),
        ),
        mounts={
            "right": Mount(60.0, np.inf, (60, 1, 2), (np.inf, 1, 2), (1, 2, 3), (4, 5, np.inf), "Right.")
        },
        depth_errors=(DepthError(500.0, 0.25, 1.5),),
        verdict="weak",
        findings=(lw.Finding("blur", "Hold still.", "weak"),),
        effects=(FittedEffect("board_bow", "It is bent.", 0.2, {"depth": 1.5}),),
        rms=0.1,
        held_out=0.2,
        plain=True,
    )


def as_plain(value):
    if is_dataclass(value):
        return {entry.name: as_plain(getattr(value, entry.name)) for entry in fields(value)}
    if isinstance(value, dict):
        return [(key, as_plain(entry)) for key, entry in value.items()]
    if isinstance(value, tuple):
        return tuple(map(as_plain, value))
    return value.tolist() if isinstance(value, np.ndarray) else value


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_field_loads_back_exactly_from_strict_json():
    rig = with_every_field()
    for part in (rig, rig.instants[0]):
        assert [entry.name for entry in fields(part) if getattr(part, entry.name) is entry.default] == []
    rig.save("out/rig.json")
    json.loads(Path("out/rig.json").read_bytes(), parse_constant=pytest.fail)
    assert as_plain(lw.load_rig("out")) == as_plain(rig)


def test_version_1_stays_readable():
    rig = lw.load_rig(SAMPLE)
    assert (list(rig.cameras), rig.unit, rig.verdict) == (["left", "right"], "mm", "weak")
    np.testing.assert_allclose(np.linalg.inv(rig.camera_from_reference["right"])[:3, 3], [60, 0.8, -0.5])
    assert rig.cameras["right"].fx == pytest.approx(518.4)
    assert (rig.instants[0].apart, rig.mounts["right"].baseline_deviation) == (("right",), np.inf)


def test_a_camera_is_stored_as_calibration_json_has_it_and_can_be_taken_out(run):
    rig = with_every_field()
    rig.save("rig.json")
    rig.calibrations["right"].save("right.json")
    stored = json.loads(Path("rig.json").read_bytes())["cameras"][1]["calibration"]
    assert stored == json.loads(Path("right.json").read_bytes())
    assert as_plain(lw.load("rig.json", camera="Right")) == as_plain(lw.load("right.json"))
    with pytest.raises(lw.FileError, match=r"holds a rig\. Choose with --camera from: left, right"):
        lw.load(".")
    with pytest.raises(lw.FileError, match=r"no camera 'mid'\. Choose with --camera from: left, right"):
        lw.load("rig.json", camera="mid")
    with pytest.raises(lw.FileError, match="holds one camera, not a rig"):
        lw.load_rig("right.json")

    # `calibrate` and `rig` write to the same folder unless they are told otherwise.
    rig.calibrations["left"].save("calibration.json")
    assert run("export", ".", "--camera", "right", "-f", "gyroflow", "-o", "a.json").status == 0
    assert lw.load("a.json").camera.cx == pytest.approx(TRUE.cameras["right"].cx, abs=0.1)
    assert lw.load(".").camera == TRUE.cameras["left"]


def test_an_earlier_rig_is_kept_by_its_own_verdict():
    for verdict in ("weak", "unusable", "unusable"):
        replace(with_every_field(), verdict=verdict, rms=np.random.default_rng().random()).save("rig.json")
    assert lw.load_rig("rig.previous.json").verdict == "weak"


def test_the_manual_has_a_valid_file_and_every_key():
    Path("rig.json").write_text(re.search(r"```json\n(.*?)```", PAGE, re.DOTALL)[1])
    point = lw.load_rig("rig.json").triangulate({"left": [320, 240], "right": [290, 240]})
    np.testing.assert_allclose(point, [0, 0, 1000], atol=1e-6)
    with_every_field().save("rig.json")
    stored = json.loads(Path("rig.json").read_bytes())
    camera = stored["cameras"][1]
    keys = {*stored, *camera, *camera["mount"], *stored["instants"][0], *stored["depth_errors"][0]}
    assert [key for key in keys if f"`{key}`" not in PAGE] == []


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["format_version"], 2, "newer lenswright"),
        (["format_version"], None, "format_version is missing"),
        (["cameras"], [], "two cameras or more"),
        (["cameras", 1, "name"], "left", r"cameras\[1\].name is 'left' again"),
        (["cameras", 1, "camera_from_reference", 0], [2, 0, 0, 0], "of right scales"),
        (["cameras", 1, "camera_from_reference"], [1, 2], "4 by 4 numbers"),
        (
            ["cameras", 0, "calibration", "intrinsics"],
            None,
            r"cameras\[0\].calibration.intrinsics is missing",
        ),
        (["instants", 0, "views", "left"], 1, "views.left should be a whole number from 0 to 0"),
        (["instants", 0, "views", "mid"], 0, "'mid', which is none of the cameras"),
        (["instants", 1, "cameras"], ["left"], "has no view of this instant"),
    ],
)
def test_a_damaged_file_is_named_with_the_place(place, value, message):
    document = entry = json.loads(SAMPLE.read_bytes())
    for key in place[:-1]:
        entry = entry[key]
    entry[place[-1]] = value
    Path("rig.json").write_text(json.dumps(document))
    with pytest.raises(lw.FileError, match=f"rig.json: .*{message}"):
        lw.load_rig("rig.json")


def test_a_file_that_is_cut_short_says_so():
    Path("rig.json").write_bytes(SAMPLE.read_bytes()[:900])
    with pytest.raises(lw.FileError, match="cut short"):
        lw.load_rig("rig.json")
