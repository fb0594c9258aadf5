"""Sources, with a stand-in for OpenCV's reader where a camera is needed."""

import time

import cv2
import numpy as np
import pytest
from live import until

from lenswright.detection import DetectionError
from lenswright.detection.inputs.stream import live
from lenswright.detection.inputs.stream_source import parse_source
from lenswright.pipeline.capture.notices import notices


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("rtsp://admin:secret@cam.example:554/main", "rtsp://cam.example:554"),
        ("rtsp://admin:p@secret@cam.example/main", "rtsp://cam.example"),
        ("rtsp://cam.example/user=admin&password=secret", "rtsp://cam.example"),
        ("http://[::1]:8080/?token=secret", "http://[::1]:8080"),
        ("http://secret:12/x@cam.example/main", "the http stream"),
        ("http://cam.example/?password=a@secret", "the http stream"),
    ],
)
def test_a_url_is_named_without_its_credentials(text, name):
    source = parse_source(text)
    assert (source.kind, source.name, source.address) == ("stream", name, text)
    assert "secret" not in repr(source)


@pytest.mark.parametrize("text", ["admin:secret@cam.example/main", "rtsp:/cam.example/secret", "", "."])
def test_what_is_no_source_is_refused_without_being_repeated(text):
    with pytest.raises(DetectionError, match="Give a camera's number") as raised:
        parse_source(text)
    assert "secret" not in str(raised.value)


@pytest.fixture
def device(monkeypatch):
    """Agrees to every setting, and keeps the size that it had when it was opened, as FFmpeg's reader does."""

    class Device:
        size, plugged_in, obeys = (64, 48), True, True

        def __init__(self, *arguments):
            self._shape, self._settings = (*Device.size[::-1], 3), {cv2.CAP_PROP_AUTOFOCUS: 1}
            Device.settings = self._settings

        def isOpened(self):
            return Device.plugged_in

        def set(self, setting, value):
            self._settings |= {setting: value} if Device.obeys else {}
            return True

        def get(self, setting):
            return self._settings.get(setting, 0)

        def read(self):
            time.sleep(0.005)
            return Device.plugged_in, np.zeros(self._shape, np.uint8)

        def release(self):
            Device.released = True

    monkeypatch.setattr(cv2, "VideoCapture", Device)
    return Device


@pytest.mark.parametrize("obeys", [True, False])
def test_the_size_comes_from_the_frames_and_a_focus_that_stays_free_is_told(device, obeys):
    device.obeys, source = obeys, parse_source("0")
    with live(source, (1920, 1080)) as stream:
        told = " ".join(notices(source, (1920, 1080), stream.newest.size, stream.focus_locked))
    assert "--size 1920x1080 was ignored: the frames of camera 0 are 64x48" in told
    assert ("would not lock its focus" in told) == (not obeys)
    assert device.settings.get(cv2.CAP_PROP_FRAME_WIDTH) == (1920 if obeys else None)


def test_a_camera_that_is_plugged_in_again_is_set_up_again(device):
    with live(parse_source("0"), (64, 48)) as stream:
        first, device.plugged_in = device.settings, False
        until(lambda: getattr(device, "released", False))
        last = stream.newest.number
        assert stream.after(last, timeout=0.05) is None
        device.plugged_in = True
        assert stream.after(last, timeout=30)
    assert device.settings is not first and device.settings == first


def test_a_change_of_size_that_opencv_hides_is_found_by_a_second_connection(device):
    with live(parse_source("rtsp://cam.example/main"), None) as stream:
        assert stream.has_true_size(stream.newest)
        device.size = (32, 24)
        assert not stream.has_true_size(stream.newest)
        until(lambda: stream.newest.size == (32, 24))
