"""From a rendered stream, through the page in Chromium, to the true camera."""

import shutil

import cv2
import numpy as np
import pytest
from live import CAMERA, QUIET, jpeg, pose, until

from lenswright.detection.targets.render import board_points
from lenswright.distortion.difference import difference, pixel_grid
from lenswright.pipeline import load


@pytest.fixture
def page():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


def canvas_row(page, row):
    script = f"[...picture.getContext('2d').getImageData(0, {row}, picture.width, 1).data]"
    return np.array(page.evaluate(script))[::4]


def test_a_whole_capture(page, webcam, start, photos, tmp_path):
    capture, saved = start(webcam.url), tmp_path / "out" / "photos"
    # Each frame is decoded, searched and shown.
    webcam.rate = 5
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: "Content Security" in message.text and errors.append(message.text))
    page.goto(capture.address)

    def wait_for_photos(count):
        page.locator(f"#photos:text-is('{count}')").wait_for()
        assert len(list(saved.glob("*.png"))) == count

    # The first photo is taken by itself, and the corners are drawn where they are.
    wait_for_photos(1)
    drawn = until(lambda: page.locator("#corners").get_attribute("d"))
    corners = np.array([point.removesuffix("h0").split(",") for point in drawn.split("M")[1:]], float)
    turn, shift = pose(0)
    true = CAMERA.project(board_points("9x6") @ cv2.Rodrigues(turn)[0].T + shift)
    assert np.linalg.norm(true[:, None] - corners, axis=2).min(axis=1).max() < 0.5
    assert page.locator("#finish").is_disabled()

    # Mirroring turns the display and the words, and the keys work after a click.
    assert "its left side" in page.locator("#hint").inner_text()
    page.check("#mirror")
    page.locator("#hint", has_text="its right side").wait_for()
    assert page.evaluate("getComputedStyle(view).transform").startswith("matrix(-1,")
    page.keyboard.press("Space")
    wait_for_photos(2)
    sent = cv2.imdecode(np.frombuffer(jpeg(photos[0]), np.uint8), cv2.IMREAD_COLOR)
    assert np.array_equal(cv2.imread(str(saved / "capture0002.png")), sent)
    page.click("#undo")
    wait_for_photos(1)

    for count, photo in enumerate(photos[1:], 2):
        webcam.show(photo)
        wait_for_photos(count)
    assert page.locator("#outline").get_attribute("d")
    assert page.locator("#taken polygon").count() == len(photos)
    heights = page.eval_on_selector_all("#chart circle", "all => all.map(dot => dot.cy.baseVal.value)")
    assert len(heights) == len(photos) - 2 and heights[-1] > heights[0] + 10
    for width in (360, 1280):
        page.set_viewport_size({"width": width, "height": 720})
        assert page.evaluate("document.documentElement.scrollWidth") <= width

    page.keyboard.press("f")
    page.locator("#verdict", has_text="Verdict: good").wait_for()
    fitted = load(tmp_path / "out").camera
    assert fitted.fx == pytest.approx(CAMERA.fx, rel=0.002)
    assert np.sqrt((difference(CAMERA, fitted, pixel_grid(CAMERA.image_size)) ** 2).sum(-1).mean()) < 0.2

    # The live view is now what OpenCV makes of the frame with the true lens.
    flat = cv2.undistort(photos[-1], CAMERA.matrix, np.array([*CAMERA.coefficients, 0, 0]))
    assert np.abs(flat[100, :, 0].astype(int) - photos[-1][100, :, 0]).mean() > 5
    until(lambda: np.abs(canvas_row(page, 100) - flat[100, :, 0]).mean() < 2.5)
    with page.context.expect_page() as opened:
        page.click("text=Open the report")
    assert "good" in opened.value.locator("#verdict").inner_text()

    page.click("#close")
    assert capture.process.wait(30) == 0
    page.locator("#ended").wait_for()
    assert errors == []
    assert all(address.startswith(capture.address) for address in requests)
