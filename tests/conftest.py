import gc
import os
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# Hypothesis also draws on the literals of all modules that are loaded, so its examples would change with
# the tests that happened to run before in the same process.
providers.is_local_module_file = lambda path: False
# As the command has it. By default a tenth of the time goes to searching for cycles.
gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def data():
    """The folder of real photos and corner files."""
    folder = os.environ.get("LENSWRIGHT_DATA")
    if not folder:
        pytest.skip("LENSWRIGHT_DATA does not name the folder of real data")
    return Path(folder).resolve()


# Typer would build all commands anew for each run, which takes longer than most runs do.
_built_once = cache(typer.main.get_command)


@pytest.fixture
def run(capsys, monkeypatch):
    """Runs the command in this process."""
    from lenswright.pipeline.cli import main

    monkeypatch.setattr(typer.main, "get_command", _built_once)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["lenswright", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ended.value.code or 0, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def samples():
    """The rendered sample photos."""
    return Path(__file__).parents[1] / "images"


@pytest.fixture(scope="module")
def one_thread():
    """For tests that call the solver directly. BLAS's threads only slow its small matrices down."""
    from lenswright.pipeline.solver.threads import numerics

    with numerics():
        yield
