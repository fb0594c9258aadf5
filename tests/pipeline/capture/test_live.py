"""The command against a stream that misbehaves, and requests that it must refuse."""

import signal
import socket
import sys
import threading
import time
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import cv2
import pytest
from live import DIRECT, until

from lenswright.detection.inputs.stream import Frame
from lenswright.pipeline.capture.preview import Preview


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_photos_outlast_a_stall_another_size_and_ctrl_c(webcam, start, photos, tmp_path):
    url = f"http://admin:hunter2@{webcam.host}/video?key=hunter2"
    capture = start(url, "--size", "1280x720")
    assert "--size 1280x720 was ignored" in capture.said and "are 640x480" in capture.said
    until(lambda: capture.state["photos"] == 1)

    webcam.show(None)
    until(lambda: "No picture comes" in capture.state["trouble"])
    capture.send("take")
    until(lambda: capture.state["refusal"])
    # By this time OpenCV has given the connection up, and a new one waits.
    until(lambda: webcam.connections > 1)
    webcam.show(photos[1])
    until(lambda: capture.state["photos"] == 2)

    webcam.show(cv2.resize(photos[2], (480, 360)))
    until(lambda: "are 480x360, but the photos so far are 640x480" in capture.state["trouble"])
    capture.send("finish")
    until(lambda: "at least 3" in capture.state["refusal"])
    state = capture.state
    capture.process.send_signal(signal.SIGINT)
    assert capture.process.wait(30) == 130
    assert "The same command goes on" in capture.said and "Traceback" not in capture.said
    assert "hunter2" not in capture.said + str(state)

    saved = tmp_path / "out" / "photos"
    before = {path.name: path.read_bytes() for path in saved.glob("*.png")}
    webcam.show(photos[1])
    capture = start(url)
    until(lambda: capture.state["status"] == "This pose is taken")
    webcam.show(photos[2])
    until(lambda: capture.state["photos"] == 3)
    after = {path.name: path.read_bytes() for path in saved.glob("*.png")}
    assert (len(before), set(after) - set(before)) == (2, {"capture0003.png"})
    assert before.items() <= after.items()


def test_only_the_printed_address_is_served(webcam, start):
    capture = start(webcam.url)
    address = urlsplit(capture.address)
    until(lambda: capture.state["photos"] == 1)

    def status(path, method="GET", **headers):
        connection = HTTPConnection(address.netloc)
        connection.request(method, path, headers=headers)
        return connection.getresponse().status

    assert address.hostname == "127.0.0.1" and len(address.path) > 20
    for name in ("", "state", "frame", "page.js"):
        assert status(address.path + name) == 200
        assert status(f"/{name}") == status(f"/{'x' * 22}/{name}") == status(f"/%C3%A9/{name}") == 403
        assert status(address.path + name, Host=f"other.example:{address.port}") == 403
    assert status(address.path, Host=f"localhost:{address.port}") == 200
    assert status("/undo", "POST") == 403
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert status(address.path + "undo", "POST", Origin=origin) == 403
    assert status(address.path + "undo") == 405
    assert status(address.path + "report.html") == 404
    assert status(address.path + "take", "POST", Origin=f"http://{address.netloc}") == 202
    until(lambda: capture.state["photos"] == 2)
    assert "Removed" not in capture.said


def test_no_request_is_in_opencv_once_the_page_is_closed(photos, tmp_path, monkeypatch):
    """The command would abort as it ends."""
    pytest.importorskip("flask", reason="the extra `capture` is not installed")
    from lenswright.pipeline.capture.server import listen, serving

    events, encode, frame = [], cv2.imencode, Frame(photos[0], 0, 0)

    def slowly(*arguments):
        events.append("started")
        time.sleep(0.4)
        events.append("ended")
        return encode(*arguments)

    monkeypatch.setattr(cv2, "imencode", slowly)
    loop = SimpleNamespace(preview=Preview(), stream=SimpleNamespace(after=lambda number, timeout: frame))
    with listen(0) as listener, serving(listener, loop, tmp_path) as address:
        threading.Thread(target=lambda: DIRECT.open(address + "frame").read()).start()
        until(lambda: events)
    assert events == ["started", "ended"]
    assert loop.preview.jpeg(frame, undistorted=False) is None


def test_a_dead_stream_and_a_busy_port_are_named(run, tmp_path):
    pytest.importorskip("flask", reason="the extra `capture` is not installed")
    with socket.socket() as unused, socket.create_server(("127.0.0.1", 0)) as busy:
        unused.bind(("127.0.0.1", 0))
        host = f"127.0.0.1:{unused.getsockname()[1]}"
        dead = run("capture", f"http://admin:hunter2@{host}/", "-o", tmp_path / "out")
        taken = run("capture", f"http://{host}/", "-o", tmp_path / "out", "--port", busy.getsockname()[1])
    assert (dead.status, f"Cannot open http://{host}." in dead.err, "hunter2" in dead.err) == (1, True, False)
    assert (taken.status, "Choose another --port" in taken.err) == (1, True)
    assert list(tmp_path.iterdir()) == []


def test_an_abandoned_capture_ends_by_itself(run, webcam, tmp_path, monkeypatch):
    pytest.importorskip("flask", reason="the extra `capture` is not installed")
    monkeypatch.setattr("lenswright.pipeline.capture.live._ABANDONED", 0.5)
    frames = iter([webcam.frame()] * 20)
    webcam.frame = lambda: next(frames, None) or webcam.close()
    done = run("capture", webcam.url, "-o", tmp_path, "--no-browser")
    assert (done.status, "Giving up" in done.err, "Too few views: 1 of 1" in done.err) == (1, True, True)
