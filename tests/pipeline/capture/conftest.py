from contextlib import ExitStack, closing

import pytest
from live import POSES, Capture, Webcam, photo, pose


@pytest.fixture(scope="session")
def photos():
    return [photo(*pose(index), seed=index) for index in range(len(POSES))]


@pytest.fixture
def webcam(photos):
    with closing(Webcam(photos[0])) as served:
        yield served


@pytest.fixture
def start(tmp_path):
    """Starts the command on a source, with the output in tmp_path/out."""
    pytest.importorskip("flask", reason="the extra `capture` is not installed")
    with ExitStack() as running:
        yield lambda *arguments: running.enter_context(
            closing(Capture(tmp_path / "log", *arguments, "-o", tmp_path / "out"))
        )
