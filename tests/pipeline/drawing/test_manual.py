import re
from pathlib import Path

from lenswright import viz

MANUAL = (Path(__file__).parents[3] / "docs/figures.md").read_text("utf-8")


def test_the_example_runs(tmp_path, monkeypatch, make_calibration):
    make_calibration().save(tmp_path / "out/calibration.json")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    assert names["left"].get_title("left").startswith("Residuals")
    assert (tmp_path / "scale.pdf").read_bytes().startswith(b"%PDF")


def test_every_public_function_is_listed():
    assert set(re.findall(r"`(plot_\w+)`", MANUAL)) == set(viz.__all__)
