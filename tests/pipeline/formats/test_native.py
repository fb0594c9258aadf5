import json
import re
import shutil
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import pytest
from scenes import ODIS
from scipy.spatial.transform import Rotation

from lenswright.detection import Finding, Observations, View
from lenswright.distortion import Camera
from lenswright.distortion.field import Field
from lenswright.pipeline import Calibration, FileError, load
from lenswright.pipeline.record import FittedEffect
from lenswright.pipeline.result import BoardShape, Candidate, Uncertainty, ViewFit

SAMPLE = Path(__file__).with_name("version_1.json")
PAGE = (Path(__file__).parents[3] / "docs" / "calibration-file.md").read_text(encoding="utf-8")


def with_every_field():
    random = np.random.default_rng(0).random
    field = Field((-1.0, -0.5), 1 / 3, random((2, 3, 4)) / 100)
    camera = Camera("piecewise:6x1+field", (64, 48), 50 / 3, 17, 31.1, 24.2, (0.9, 0.8), 1e-20, 0.7, field)
    name, findings = '写真 "1"\n\udcff.jpg', (Finding("blur", "Hold still.", "weak"),)
    view = View(name, random((3, 3)), random((3, 2)), "odd", "no/such.mp4", 4, 6, 0.8, False, True, "left")
    residuals = np.array([[0.1, -0.2], [np.nan, np.nan], [np.inf, -np.inf]])
    fit = ViewFit(
        name, True, 3, "odd", (0.1, 0.2, 0.3), (1.0, 2.0, 1 / 3), np.nan, residuals, np.array([1, 2])
    )
    unused = View("b", np.zeros((1, 3)), np.full((1, 2), np.nan))
    return Calibration(
        camera,
        Observations((64, 48), (view, unused, View("c")), "9x6", "mm", findings),
        (fit, ViewFit("b", False, 1, "not finite"), ViewFit("c", False, 0, "no board")),
        objective=np.float64(0.3),
        rms=0.1,
        held_out=np.inf,
        verdict="weak",
        findings=findings,
        next_photo="Tilt it.",
        uncertainty=Uncertainty(
            {"fx": np.inf, "cx": 0.5}, np.array([[np.nan, 0.25]]), 0.3, np.inf, random((2, 3))
        ),
        board_shape=BoardShape("bowed", random((2, 3)), random((2, 3))),
        ranking=(Candidate("radial:2", 1, 0.5, 0.6, "it folds"),),
        choice="It is simplest.",
        plain=True,
        effects=(FittedEffect("board_bow", "It is bent.", 0.2, {"depth": 1.5}),),
    )


def assert_same(first, second):
    if is_dataclass(first):
        for entry in fields(first):
            assert_same(getattr(first, entry.name), getattr(second, entry.name))
    elif isinstance(first, tuple):
        assert isinstance(second, tuple)
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    elif isinstance(first, np.ndarray):
        np.testing.assert_array_equal(first, second, strict=True)
    else:
        np.testing.assert_equal(first, second)


@pytest.mark.parametrize("calibration", [with_every_field(), Calibration(ODIS)])
def test_loads_back_exactly_from_strict_json(tmp_path, calibration):
    calibration.save(tmp_path / "calibration.json")
    json.loads((tmp_path / "calibration.json").read_bytes(), parse_constant=pytest.fail)
    assert_same(calibration, load(tmp_path))


def test_the_round_trip_leaves_no_field_at_its_default():
    """A field that is added to the result, but not to the file, is noticed here."""
    whole = with_every_field()
    for part in (
        whole,
        whole.camera,
        whole.views[0],
        whole.observations,
        whole.observations.views[0],
        whole.uncertainty,
        *whole.ranking,
        *whole.findings,
    ):
        assert [entry.name for entry in fields(part) if getattr(part, entry.name) is entry.default] == []


def test_version_1_stays_readable():
    """The sample is a fit of radial:4 to four simulated views of scenes.SIMPLE. Never write it anew."""
    calibration = load(SAMPLE)
    assert (calibration.camera.model, calibration.camera.image_size) == ("radial:4", (1280, 960))
    assert [view.used for view in calibration.views] == [True] * 4 + [False]

    for view, fit in zip(calibration.observations.views[:4], calibration.views, strict=False):
        pixels = calibration.camera.project(
            Rotation.from_rotvec(fit.rotation).apply(view.board_points) + fit.translation
        )
        np.testing.assert_allclose(pixels - view.pixels, fit.residuals, atol=1e-9)


def test_version_1_with_a_field_and_a_board_shape_stays_readable():
    """The sample is `auto` on simulated views with a ripple, a bow and outliers. Never write it anew."""
    calibration = load(SAMPLE.with_name("version_1_auto.json"))
    shape = calibration.board_shape
    assert calibration.camera.model in [candidate.model for candidate in calibration.ranking]
    assert calibration.camera.field is not None
    for view, fit in list(zip(calibration.observations.views, calibration.views, strict=True))[1:]:
        nearest = np.linalg.norm(view.board_points[:, None] - shape.points, axis=2).argmin(axis=1)
        points = Rotation.from_rotvec(fit.rotation).apply(view.board_points + shape.offsets[nearest])
        pixels = calibration.camera.project(points + fit.translation)
        np.testing.assert_allclose(pixels - view.pixels, fit.residuals, atol=1e-8)


def test_the_manual_names_every_key_and_its_example_loads(tmp_path):
    with_every_field().save(tmp_path / "a.json")
    keys = set(re.findall(r'"(\w+)": ', (tmp_path / "a.json").read_text(encoding="utf-8")))
    assert {key for key in keys if f"`{key}`" not in PAGE and f'"{key}"' not in PAGE} == set()
    (tmp_path / "b.json").write_text(re.search(r"```json(.*?)```", PAGE, re.DOTALL)[1])
    assert load(tmp_path / "b.json").camera.coefficients == (-0.2286, 0.1904)


@pytest.mark.parametrize("absolute", [False, True])
def test_photos_are_found_from_elsewhere_and_after_a_move(tmp_path, monkeypatch, absolute):
    photo = tmp_path / "old" / "photos" / "1.jpg"
    photo.parent.mkdir(parents=True)
    photo.touch()
    monkeypatch.chdir(tmp_path / "old")
    source = str(photo) if absolute else "photos/1.jpg"
    Calibration(ODIS, Observations((320, 240), (View("1.jpg", source=source),))).save("out/calibration.json")
    assert load("out").observations.views[0].source == source
    monkeypatch.chdir(tmp_path)
    assert photo.samefile(load("old/out").observations.views[0].source)
    shutil.move("old", "new")
    assert Path("new/photos/1.jpg").samefile(load("new/out").observations.views[0].source)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "newer lenswright.*Upgrade"),
        ('"format_version": 1,', "", "format_version is missing"),
        ('"radial:4"', '"radial:44"', "Unknown model 'radial:44'"),
        ('"radial:4"', '"radial:poly99999"', "from 1 to 12"),
        ('"radial:4"', '"opencv5"', "5 coefficients.*not 2"),
        ('["k1","k2"]', '["k2","k1"]', "in order are k1 k2"),
        ('"fx": ', '"fx": -', "must be positive"),
        ('"skew": 0.0', '"skew": "a bit"', "intrinsics.skew should be a number"),
        ('"skew": 0.0', '"skew": NaN', "finite"),
        ('"skew": 0.0', '"skw": 0.5', "skw"),
        ('"skew": 0.0', '"skew": 0.0, "fx": 900', "'fx' twice"),
        ('"skew": 0.0', '"skew": 0.0,', r"not valid JSON at line \d+"),
        ("[1280,960]", "[640,480]", "--resize"),
        ("[1280,960]", "[1280.5,960]", "whole number"),
        ('"outliers": []', '"outliers": [99]', r"residuals\[0\].outliers\[0\]"),
        ('"pose"', '"posture"', r"views\[0\].pose is missing"),
    ],
)
def test_a_hand_edit_gets_a_clear_message(tmp_path, old, new, message):
    (tmp_path / "edited.json").write_text(
        SAMPLE.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8"
    )
    with pytest.raises(FileError, match=f"edited.json: .*{message}"):
        load(tmp_path / "edited.json")


def test_a_truncated_file_is_called_so(tmp_path):
    content = SAMPLE.read_bytes()
    for length in range(1, len(content) - 2, 97):
        (tmp_path / "cut.json").write_bytes(content[:length])
        with pytest.raises(FileError, match="cut short"):
            load(tmp_path / "cut.json")
