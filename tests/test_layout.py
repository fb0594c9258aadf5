"""Imports run one way between the four folders."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "detection": set(),
    "distortion": set(),
    "viz": {"detection", "distortion"},
    "pipeline": {"detection", "distortion", "viz"},
}


def imported_folders(path):
    package = ".".join(["lenswright", *path.relative_to(ROOT).parts[:-1]])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = (
                [resolve_name("." * node.level + (node.module or ""), package)]
                if hasattr(node, "level")
                else []
            )
            for alias in node.names:
                top, *rest = ".".join([*start, alias.name]).split(".")
                if top == "lenswright":
                    yield rest[0]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    found = {name for path in (ROOT / folder).rglob("*.py") for name in imported_folders(path)}
    assert found - {folder} == MAY_IMPORT[folder]
