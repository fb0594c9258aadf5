"""The page of `capture` in Chromium, fed by a rendered 1280x720 stream, while fits run. Linux only."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path

import numpy as np
from live import POSES, QUIET, Capture, Webcam, jpeg, photo, pose, until
from measuring import print_table

from lenswright.distortion import Camera

CAMERA = Camera("radial:4", (1280, 720), 800, 800, 646, 355, (-0.22, 0.07))
RATE, SECONDS, FIT_EVERY = 30, 90, 0.75
# Each frame carries the time of its sending, in hundredths of a second, as a row of squares.
BITS, SQUARE = 16, 16
NOTE_FRAMES = f"""
window.shown = [];
const draw = CanvasRenderingContext2D.prototype.drawImage;
CanvasRenderingContext2D.prototype.drawImage = function (...given) {{
  draw.apply(this, given);
  const row = this.getImageData(0, {SQUARE // 2}, {BITS * SQUARE}, 1).data;
  let sent = 0;
  for (let bit = 0; bit < {BITS}; bit++) sent |= (row[4 * {SQUARE} * (bit + 0.5)] > 128) << bit;
  shown.push([Date.now() / 1000, sent]);
}};"""


def stamped(pixels: np.ndarray) -> bytes:
    bits = int(time.time() * 100) >> np.arange(BITS) & 1
    pixels[:SQUARE, : BITS * SQUARE] = (255 * bits).repeat(SQUARE)[:, None]
    return jpeg(pixels)


def megabytes(capture: Capture) -> float:
    status = Path(f"/proc/{capture.process.pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1000


def smoothness(name: str, shown: list) -> Iterator[tuple[str, str, str]]:
    times, sent = np.transpose(shown)
    lags = (times * 100 - sent) % 2**BITS / 100
    each_second = np.bincount((times - times[0]).astype(int))[:-1]
    yield (
        f"frames a second {name}: mean, worst second",
        f"{each_second.mean():.1f}, {each_second.min()}",
        "15",
    )
    yield (
        f"lag {name}: median, 99%, most (s)",
        "{:.2f}, {:.2f}, {:.2f}".format(*np.quantile(lags, [0.5, 0.99, 1])),
        "0.3",
    )


def measure(folder: Path) -> Iterator[tuple[str, str, str]]:
    from playwright.sync_api import sync_playwright

    photos = [photo(*pose(index, CAMERA), CAMERA, seed=index) for index in range(len(POSES))]
    with (
        closing(Webcam(photos[0], RATE)) as webcam,
        closing(Capture(folder / "log", webcam.url, "-o", folder)) as capture,
        sync_playwright() as driver,
    ):
        for count, pixels in enumerate(photos, 1):
            webcam.frame = lambda pixels=pixels: stamped(pixels)
            until(lambda count=count: capture.state["photos"] == count)
        page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET).new_page()
        page.add_init_script(NOTE_FRAMES)
        page.goto(capture.address)
        until(lambda: page.evaluate("shown.length") > RATE)
        page.evaluate("shown.splice(0)")

        memory, commands = [], cycle(("take", "undo"))
        for _ in range(round(SECONDS / FIT_EVERY)):
            capture.send(next(commands))
            time.sleep(FIT_EVERY)
            memory.append(megabytes(capture))
        yield from smoothness(
            f"in {capture.said.count('expected error')} quick fits", page.evaluate("shown.splice(0)")
        )
        thirds = (np.median(part) for part in np.array_split(memory, 3))
        yield f"memory in each third of {SECONDS} s (MB)", "{:.0f}, {:.0f}, {:.0f}".format(*thirds), "flat"

        page.evaluate("undistorted.checked = false")
        capture.send("finish")
        until(lambda: capture.state["phase"] == "done", seconds=300)
        yield from smoothness("in the final fit and drawing", page.evaluate("shown.splice(0)"))


def main() -> None:
    if not (
        find_spec("playwright") and find_spec("flask") and shutil.which("chromium") and Path("/proc").is_dir()
    ):
        print("The preview of `capture` is measured only on Linux, with Flask, Playwright and Chromium.\n")
        return
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            [f"preview of 1280x720 at {RATE} frames a second", "measured", "target"],
            list(measure(Path(folder))),
        )


if __name__ == "__main__":
    main()
