"""Takes the pictures of the capture page, on a rendered stream: `PYTHONPATH=tests python` this file."""

import shutil
import tempfile
from contextlib import closing
from pathlib import Path

from live import QUIET, Capture, Webcam, photo, pose, until
from playwright.sync_api import sync_playwright

from lenswright.distortion import Camera

CAMERA = Camera("radial:4", (1280, 720), 800, 800, 646, 355, (-0.22, 0.07))
SCREENS = {"capture.jpg": (1280, 600), "capture-phone.jpg": (390, 780)}


def main() -> None:
    photos = [photo(*pose(index, CAMERA), CAMERA, seed=index) for index in range(6)]
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Webcam(photos[0])) as webcam,
        closing(Capture(Path(folder, "log"), webcam.url, "-o", folder)) as capture,
        sync_playwright() as driver,
    ):
        for count, pixels in enumerate(photos, 1):
            webcam.show(pixels)
            until(lambda count=count: capture.state["photos"] == count)
        until(lambda: capture.state["corners"])
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for name, (width, height) in SCREENS.items():
            page = browser.new_page(viewport={"width": width, "height": height})
            page.goto(capture.address)
            page.wait_for_timeout(1500)
            page.screenshot(path=Path(__file__).with_name(name), quality=85)


if __name__ == "__main__":
    main()
