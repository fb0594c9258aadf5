import csv
import json
import re

import numpy as np
import pytest
from scenes import ODIS, simulate

from lenswright.pipeline import CalibrationError
from lenswright.pipeline.solver.ladder import Ladder


def test_compare_gives_one_table_three_ways(run, corner_file, tmp_path):
    file = corner_file(simulate(ODIS, 10, 0.05))
    done = run("compare", file, "--models", "radial:4, Geometric:4,geometric:6", "--no-plots", "-o", tmp_path)
    document = json.loads((tmp_path / "comparison.json").read_text())
    with (tmp_path / "comparison.csv").open() as text:
        table = list(csv.DictReader(text))
    assert [row["inverse"] for row in table] == ["Newton", "Newton", "closed form"]
    for record, row in zip(document["models"], table, strict=True):
        assert (float(row["objective"]), float(row["fx"])) == (
            record["objective"],
            record["intrinsics"]["fx"],
        )
        assert re.search(rf"^{row['model']} +{record['objective']:.4f} ", done.out, re.MULTILINE)
    np.testing.assert_allclose(document["models"][1]["coefficients"], ODIS.coefficients, atol=0.005)
    assert document["axes"]["different"]
    assert document["axes"]["sentence"] in done.out
    assert "J: sum of squared errors" in done.out


def test_a_model_that_fails_is_a_row_with_a_reason(run, corner_file, tmp_path, monkeypatch):
    solve = Ladder._solve

    def failing(ladder, model):
        if model.name == "radial:5":
            raise CalibrationError("it diverged")
        return solve(ladder, model)

    monkeypatch.setattr(Ladder, "_solve", failing)
    done = run(
        "compare", corner_file(), "--models", "radial:5,radial:8", "--json", "--no-plots", "-o", tmp_path
    )
    failed, fitted = json.loads(done.out)["models"]
    assert (done.status, failed["objective"], fitted["reason"]) == (0, None, None)
    assert "it diverged" in failed["reason"]


def test_models_shows_formula_count_and_inverse(run):
    listing = run("models").out
    assert re.search(r"^radial:7 +2 +closed form +f = \(1 \+ k1 r\) / \(1 \+ k2 r²\)$", listing, re.MULTILINE)
    assert re.search(r"^du-geometric:4 +4 +direct", listing, re.MULTILINE)
    assert re.search(r"^piecewise:6x9 +18 +closed form", run("models", "piecewise:6x9").out, re.MULTILINE)


@pytest.mark.parametrize(("name", "start"), [("board.pdf", b"%PDF"), ("board.SVG", b"<")])
def test_board_writes_the_format_of_its_suffix(run, tmp_path, name, start):
    assert run("board", "9x6", "--paper", "Letter", "-o", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)
    assert run("board", "9x6", "--square", "1m", "-o", tmp_path / name).status == 2
