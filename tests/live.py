"""A rendered camera on 127.0.0.1, and `lenswright capture` running against it."""

import json
import re
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import lru_cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import ProxyHandler, Request, build_opener

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from lenswright.detection.targets.render import board_points, render_photo
from lenswright.distortion import Camera

CAMERA = Camera("radial:4", (640, 480), 520, 520, 324, 236, (-0.22, 0.07))
# The board's middle as shares of the image, its distance in squares, and its degrees about x, y and z.
POSES = (
    ((0.5, 0.5), 12, (35, 5, 2)),
    ((0.5, 0.5), 12, (3, 38, -4)),
    ((0.5, 0.5), 12, (-10, -38, 6)),
    ((0.23, 0.24), 13, (24, -30, -3)),
    ((0.77, 0.24), 13, (26, 32, 4)),
    ((0.23, 0.76), 13, (-25, -32, 3)),
    ((0.77, 0.76), 13, (-24, 30, -4)),
    ((0.5, 0.5), 11, (-35, 12, 88)),
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
DIRECT = build_opener(ProxyHandler({}))


def pose(index, camera=CAMERA, board="9x6"):
    shares, distance, (x, y, z) = POSES[index]
    turn = Rotation.from_euler("zyx", [z, y, x], degrees=True)
    ray = camera.unproject([share * side for share, side in zip(shares, camera.image_size, strict=True)])
    return turn.as_rotvec(), ray * distance - turn.apply(board_points(board).mean(axis=0))


def photo(rotation, translation, camera=CAMERA, board="9x6", **look):
    def unproject(strip):
        return _rays(camera, top=strip[0, 0, 1], rows=len(strip))

    grey = render_photo(board, unproject, camera.image_size, rotation, translation, **look)
    return cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)


@lru_cache(32)
def _rays(camera, top, rows):
    """Unprojecting takes longer than the rest, and is the same for every photo."""
    pixels = np.meshgrid(np.arange(-1.0, camera.image_size[0] + 1), top + np.arange(rows))
    return camera.unproject(np.stack(pixels, axis=-1))


def jpeg(pixels):
    return cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 92])[1].tobytes()


def until(condition, seconds=60):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return value


class Webcam:
    """Serves `frame()`, which gives a JPEG, as an MJPEG stream. While that gives None, it stalls."""

    def __init__(self, pixels, rate=15):
        self.show(pixels)
        self._closed, self.connections, self.rate = False, 0, rate
        webcam = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                webcam.connections += 1
                self.send_response(200)
                self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
                self.end_headers()
                with suppress(OSError):
                    while not webcam._closed:
                        if content := webcam.frame():
                            head = b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n"
                            self.wfile.write(head % len(content) + content + b"\r\n")
                        time.sleep(-time.monotonic() % (1 / webcam.rate))

            def log_message(self, *arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.host = f"127.0.0.1:{self._server.server_port}"
        self.url = f"http://{self.host}/video"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def show(self, pixels):
        content = None if pixels is None else jpeg(pixels)
        self.frame = lambda: content

    def close(self):
        self._closed = True
        self._server.shutdown()
        self._server.server_close()


class Capture:
    """The command, in a process of its own. All that it prints goes to the file `log`."""

    def __init__(self, log, *arguments):
        self._log = log
        command = [sys.executable, "-m", "lenswright", "capture", *map(str, arguments), "--no-browser"]
        with log.open("w") as output:
            self.process = subprocess.Popen(command, stdout=output, stderr=output, preexec_fn=_heed_ctrl_c)
        until(lambda: "Open http" in self.said or self.process.poll() is not None)
        assert self.process.poll() is None, self.said
        self.address = re.search(r"Open (\S+)", self.said)[1]

    @property
    def said(self):
        return self._log.read_text()

    @property
    def state(self):
        with DIRECT.open(self.address + "state") as response:
            return json.load(response)

    def send(self, command):
        DIRECT.open(Request(self.address + command, method="POST")).close()

    def close(self):
        self.process.kill()
        self.process.wait()


def _heed_ctrl_c():
    """A shell's background job ignores it, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
