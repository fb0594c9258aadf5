"""Whatever a file holds, reading it gives a result or our own error."""

import contextlib
import json
import os
import re
import sys
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oversized import printed_under_a_memory_cap
from scenes import SIMPLE

from lenswright.distortion import ModelError
from lenswright.pipeline import FileError, export, load

SAMPLE = Path(__file__).with_name("version_1.json")
TOKENS = [
    *(
        b"",
        b"0",
        b"-1",
        b"1e999",
        b"1e-999",
        b"1e29",
        b"nan",
        b"9" * 5000,
        b"0x" + b"f" * 5000,
        b"null",
        b"true",
    ),
    *(
        b"[]",
        b"{}",
        b"[[1],2]",
        b'"',
        b"'",
        b"&a",
        b"*a",
        b"? [",
        b"<<",
        b"\n",
        b"\x00",
        b"\xff",
        b":",
        b"1j",
    ),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**4), st.sampled_from(TOKENS) | st.binary(max_size=3)), max_size=3
)


def use(path):
    """A camera that was accepted must also work."""
    with contextlib.suppress(FileError, ModelError):
        make_maps(load(path).camera)


@cache
def make_maps(camera):
    """Much damage leaves the camera as it was."""
    camera.undistortion_maps("crop", size=(8, 8))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "examples"),
    [(name, 80) for name in ("opencv.yml", "opencv.xml", "opencv.json", "ros.yaml", "colmap.txt")]
    + [(name, 80) for name in ("kalibr.yaml", "mrcal.cameramodel")]
    + [(name, 20) for name in ("orbslam.yaml", "basalt.json", "gyroflow.json", "metashape.xml", "npz.npz")],
)
def test_damaged_text(tmp_path, name, examples):
    path = export(SIMPLE, tmp_path / name, name.partition(".")[0]).files[0]
    words = re.split(rb"([\w.+-]+)", path.read_bytes())

    @settings(max_examples=examples)
    @given(EDITS, st.none() | st.integers(0, len(words)))
    def check(edits, length):
        damaged = list(words)
        for place, token in edits:
            damaged[place % len(damaged)] = token
        path.unlink()
        path.write_bytes(b"".join(damaged[:length]))
        use(path)

    check()


def places(value):
    keys = value if isinstance(value, dict) else range(min(len(value), 1)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


@pytest.mark.filterwarnings("error")
def test_any_value_of_a_calibration_replaced_by_any_other(tmp_path):
    document, path = json.loads(SAMPLE.read_bytes()), tmp_path / "a.json"
    # It is most of the file, and only its first value is replaced.
    document["uncertainty"]["projection"] = [row[:3] for row in document["uncertainty"]["projection"][:3]]
    for holder, key in list(places(document)):
        original = holder[key]
        for holder[key] in (None, True, -1, 1e308, "NaN", "\0", [], [[1], 2], {"a": 1}):
            # Some file systems flush a file that is overwritten.
            path.unlink(missing_ok=True)
            path.write_text(json.dumps(document))
            with contextlib.suppress(FileError):
                assert load(path).camera.fx > 0
        holder[key] = original


BOMBS = {
    "aliases": "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(30)),
    "levels of nesting": "K: " + "[" * 100_000,
    "nested too deeply": '{"a":' + "[" * 100_000,
    "32 levels": "<a>" * 5000 + "</a>" * 5000,
    "document type": '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    "lists and groups": '{"a":[' + "[]," * 9_000_000,
    "characters": "{'lensmodel': " + "1+" * 1_000_000 + "1}",
    "cameras": "".join(f"{i} PINHOLE\n" for i in range(100_001)),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_files_past_a_limit_are_refused_under_a_memory_cap(tmp_path):
    for index, text in enumerate(BOMBS.values()):
        (tmp_path / f"{index}").write_text(text)
    for name, start in (("large json", b"{"), ("large yaml", b"a:")):
        (tmp_path / name).write_bytes(start)
        os.truncate(tmp_path / name, 400_000_000 if start == b"{" else 40_000_000)
    script = """
for name in sorted(os.listdir()):
    try:
        load(name)
    except FileError as error:
        print(error)
"""
    imports = "import os; from lenswright.pipeline import FileError, load"
    lines = printed_under_a_memory_cap(imports, script, 150_000_000, tmp_path)
    for line, expected in zip(lines, [*BOMBS, "320,000,000", "32,000,000"], strict=True):
        assert expected in line


def test_a_few_aliases_that_stand_for_a_vast_list_are_never_expanded(tmp_path):
    doubling = "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(45))
    (tmp_path / "a").write_text(f"a0: &a0 [1]\n{doubling}K: *a45\nD: *a45\n")
    with pytest.raises(FileError, match="K should be"):
        load(tmp_path / "a")
