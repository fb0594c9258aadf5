"""`import lenswright as lw`, and the version."""

import inspect
import json
import subprocess
import sys
from importlib.metadata import version

import pytest
from scenes import SIMPLE

import lenswright as lw
from lenswright import detection, distortion, pipeline
from lenswright.pipeline.cli import app

HEAVY = {"numpy", "cv2", "scipy", "matplotlib"}


def python(*arguments, cwd=None):
    return subprocess.check_output([sys.executable, *arguments], text=True, cwd=cwd)


def test_the_package_offers_the_names_of_its_parts():
    parts = {name: getattr(part, name) for part in (detection, distortion, pipeline) for name in part.__all__}
    assert {name: getattr(lw, name) for name in lw.__all__} == parts
    assert {*parts, "viz", "__version__"} <= set(dir(lw))
    with pytest.raises(AttributeError, match="'lenswright' has no attribute 'calibrat'"):
        _ = lw.calibrat


def test_importing_it_loads_nothing_heavy(tmp_path):
    loaded = python("-c", "import sys, lenswright; print(*sys.modules)", cwd=tmp_path).split()
    assert "lenswright" in loaded
    assert not HEAVY & set(loaded)


def test_other_tools_formats_load_only_for_their_files(samples):
    script = "import sys, lenswright.pipeline.cli; lenswright.load(sys.argv[1]); print(*sys.modules)"
    loaded = python("-c", script, samples / "true-camera.json").split()
    assert "lenswright.pipeline.formats.native" in loaded
    assert not {"yaml", "lenswright.pipeline.formats.tools"} & set(loaded)


def test_a_users_own_modules_do_not_shadow_ours(tmp_path):
    for name in ("api", "pipeline", "detection", "distortion", "viz"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(9)")
    script = "import lenswright as lw; print(lw.viz.plot_scale.__name__, lw.load.__name__)"
    assert python("-c", script, cwd=tmp_path).split() == ["plot_scale", "load"]


def test_the_version_is_the_installed_one_everywhere(run, tmp_path, samples):
    installed = version("lenswright")
    assert lw.__version__ == installed
    assert run("--version").out == f"lenswright {installed}\n"
    for folder in (tmp_path, samples.parent):
        assert python("-m", "lenswright", "--version", cwd=folder) == f"lenswright {installed}\n"
    lw.Calibration(SIMPLE).save(tmp_path / "a.json")
    saved = json.loads((tmp_path / "a.json").read_text())
    assert (saved["format_version"], saved["lenswright_version"]) == (1, installed)


def test_help_shows_each_commands_whole_summary(run):
    shown = " ".join(run("--help").out.split())
    assert (
        "compare Fit many models to the same corners, and test whether the lens's two axes differ." in shown
    )
    for command in app.registered_commands:
        assert inspect.getdoc(command.callback).splitlines()[0] in shown


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lw.load(None), lw.FileError, "load needs a path.*not NoneType"),
        (lambda: lw.load(b"a.json"), lw.FileError, "not bytes"),
        (lambda: lw.load("a\0.json"), lw.FileError, "null character"),
        (lambda: lw.load("a.json", image_size="640x480"), lw.FileError, r"image_size.*\(640, 480\)"),
        (lambda: lw.load("a.json", image_size=640), lw.FileError, "image_size"),
        (lambda: lw.load("a.json", image_size=(640.5, 480)), lw.FileError, "whole pixels"),
        (lambda: lw.export("a.json", "a", "ros"), lw.ModelError, "not str. Read the file with `load`"),
        (lambda: lw.export(SIMPLE, 3, "ros"), lw.FileError, "export needs a path"),
        (lambda: lw.export(SIMPLE, "a", None), lw.FileError, "Unknown format None. Choose from maps"),
        (lambda: lw.export(SIMPLE, "a", "colmap", name=1), lw.FileError, "name is text"),
        (lambda: lw.export(SIMPLE, "a", "ros", model=5), lw.ModelError, "no model 5"),
        (lambda: lw.export(SIMPLE, "a", "maps", fov="90"), lw.ModelError, "fov is a number"),
        (lambda: lw.export(SIMPLE, "a", "maps", size="64x48"), lw.ModelError, "width and a height"),
        (lambda: lw.export(SIMPLE, "a", "maps", framing=1), lw.ModelError, "Unknown framing"),
        (lambda: lw.export(SIMPLE, "a", "maps", direction=1), lw.FileError, "Unknown direction"),
        (lambda: lw.to_opencv({}), lw.ModelError, "to_opencv takes a Calibration or a Camera, not dict"),
        (lambda: lw.to_opencv(SIMPLE, model="radial:2"), lw.ModelError, "Choose from opencv5"),
        (lambda: lw.write_report(None, "a"), lw.ModelError, "write_report takes a Calibration"),
        (lambda: lw.write_report(SIMPLE, None), lw.FileError, "write_report needs a path"),
        (lambda: lw.write_report(SIMPLE, "a", format="gif"), lw.FileError, "png, svg, pdf"),
        (lambda: lw.Calibration(SIMPLE).save(None), lw.FileError, "save needs a path"),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_is_written(call, error, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=message):
        call()
    assert list(tmp_path.iterdir()) == []
