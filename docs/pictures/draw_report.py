"""Takes the picture of the report of the rendered sample photos: `PYTHONPATH=tests python` this file."""

import shutil
import tempfile
from io import BytesIO
from pathlib import Path

from live import QUIET
from PIL import Image
from playwright.sync_api import sync_playwright

import lenswright as lw

HERE = Path(__file__).parent
# The width of each screen, and the part of the page at its top.
SCREENS = {1000: "h1", 390: "#distortion"}
HEIGHT, GAP = 1150, 16


def main() -> None:
    result = lw.calibrate(HERE.parents[1] / "images", square="25mm")
    sheet, left = Image.new("RGB", (sum(SCREENS) + GAP, HEIGHT), "grey"), 0
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        report = lw.write_report(result, Path(folder, "report.html"))
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        for width, part in SCREENS.items():
            page = browser.new_page(viewport={"width": width, "height": HEIGHT})
            page.goto(report.as_uri())
            page.eval_on_selector(part, "part => scrollTo(0, part.offsetTop - 16)")
            sheet.paste(Image.open(BytesIO(page.screenshot())), (left, 0))
            left += width + GAP
    sheet.quantize(dither=Image.Dither.NONE).save(HERE / "report.png", optimize=True)


if __name__ == "__main__":
    main()
