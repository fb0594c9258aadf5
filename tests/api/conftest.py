import shutil

import pytest
from remembering import remember_slow_steps

from lenswright.distortion.models import registry


@pytest.fixture
def readers_folder(samples, tmp_path_factory, monkeypatch):
    """Works in a fresh folder with the sample photos. Many examples fit those, so they share that work."""
    # Results name their photos, so the place is always the same.
    folder = tmp_path_factory.getbasetemp() / "reader"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(samples, folder / "images")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(registry, "_functions", dict(registry._functions))
    monkeypatch.setattr(registry, "_models", dict(registry._models))
    remember_slow_steps(monkeypatch)
