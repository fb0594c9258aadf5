"""A result's attributes, and how it shows itself."""

import json
import pickle
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
from scenes import SIMPLE

import lenswright as lw
from lenswright.pipeline.comparison_result import AxisTest, Comparison, Row

SAMPLE = Path(__file__).parent / "formats" / "version_1_auto.json"
STORED = json.loads(SAMPLE.read_text(encoding="utf-8"))
MARKUP = "<script>alert(1)</script> & co"


@pytest.fixture(scope="module")
def result():
    return lw.load(SAMPLE)


def assert_fits_a_screen(text):
    assert len(text.splitlines()) <= 24
    assert max(map(len, text.splitlines())) <= 80


def cells(page):
    return [cell.text for cell in ElementTree.fromstring(page).iter("td")]


def comparison_of(result, rows):
    return Comparison(result.observations, tuple(rows), AxisTest(False, 0.5, "The axes agree."))


def test_the_attributes_are_named_like_the_files_keys(result):
    assert [key for key in STORED if not hasattr(result, key)] == ["format_version"]
    assert (result.model, result.intrinsics, result.r_max) == (STORED["model"], STORED["intrinsics"], None)
    for key in ("image_size", "coefficients", "coefficient_names"):
        assert getattr(result, key) == tuple(STORED[key])
    assert result.field.offsets.tolist() == STORED["field"]["offsets"]
    assert [errors.tolist() for errors in result.residuals] == [v["pixels"] for v in STORED["residuals"]]


def test_a_result_cannot_be_changed_and_survives_a_pickle(result):
    for name in ("camera", "verdict", "model"):
        with pytest.raises(AttributeError):
            setattr(result, name, None)
    copy = pickle.loads(pickle.dumps(result))
    assert (type(copy), copy.verdict, copy.rms) == (lw.Calibration, STORED["verdict"], STORED["rms"])


def test_the_repr_gives_the_camera_and_the_verdict_on_one_screen(result):
    text = repr(result)
    assert_fits_a_screen(text)
    errors = f"RMS {STORED['rms']:.4f} px, sum of squares {STORED['objective']:.4f}"
    for fact in (STORED["model"], f"fx {STORED['intrinsics']['fx']:.2f} ±", errors):
        assert fact in text
    assert f"Verdict     {STORED['verdict']}" in text


def test_many_coefficients_and_findings_still_fit(result):
    camera = lw.Camera("piecewise:6x64", (640, 480), 500, 500, 320, 240, (0.987654,) * 128, r_max=1)
    text = repr(replace(result, camera=camera, findings=(lw.Finding("blurred", "Hold still. " * 90),) * 50))
    assert_fits_a_screen(text)
    assert "Verdict" in text


def test_a_notebook_shows_users_text_as_text(result):
    page = replace(result, findings=(lw.Finding("blurred", MARKUP),), choice="\udcff.jpg")._repr_html_()
    assert f"- {MARKUP}" in cells(page.encode())
    assert STORED["verdict"] in cells(page)
    failed = comparison_of(result, [Row("radial:2", 1, "Newton", reason=MARKUP)])
    assert f"radial:2: {MARKUP}" in cells(failed._repr_html_())


def test_a_comparison_shows_its_best_models_first(result):
    rows = [Row(f"m{i}", 2, "Newton", SIMPLE, 1.0, 0.5, held_out=40 - i) for i in range(40)]
    comparison = comparison_of(result, [Row("failed", 1, "Newton", reason="It diverged."), *rows])
    text = repr(comparison)
    assert_fits_a_screen(text)
    assert "The axes agree." in text
    assert text.index("m39: held-out 1.0000 px") < text.index("m38:") < text.index("and 29 more")
    assert cells(comparison._repr_html_())[-1] == "failed: It diverged."
