import re
import shutil

import pytest

from lenswright.pipeline.drawing import write_figures

NAMES = [
    "<script>document.title='ran'</script>.png",
    '"><img src=x onerror="document.title=1">.png',
    "it's $5 or $\\frac{6 {{ 7*7 }} &amp; <b>.png",
    "写真" + "x" * 200 + ".png",
    *(f"photo{index}.png" for index in range(35)),
    "</figcaption></figure><h2>.png",
]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield (launched := driver.chromium.launch(executable_path=chromium, args=QUIET))
        launched.close()


@pytest.fixture(scope="module")
def report(tmp_path_factory, make_calibration):
    """Moved away from its figures and photos, as if sent to a colleague."""
    folder = tmp_path_factory.mktemp("run")
    write_figures(make_calibration(NAMES, photos=folder), folder, report=True)
    return (folder / "report.html").rename(tmp_path_factory.mktemp("elsewhere") / "report.html")


@pytest.fixture(scope="module")
def page(browser, report):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(report.as_uri())
    return page


def test_verdict_comes_first_and_the_rest_in_order(page):
    assert page.locator("h2").all_inner_texts() == [
        "Verdict: weak",
        "Camera",
        "Distortion",
        "Evidence",
        "Choice of model",
        "Before and after",
        "Views",
    ]
    box = page.locator("#verdict").bounding_box()
    assert box["y"] + box["height"] < 768
    figures = page.eval_on_selector_all("figure[id]", "all => all.map(figure => figure.id)")
    assert figures == ["scale", "ellipses", "points", "coverage", "residuals", "uncertainty", "ranking"]


def test_numbers_are_the_calibrations(page):
    assert page.locator("#camera tr", has_text="fx").inner_text().split() == ["fx", "500.000", "±", "0.43"]
    assert page.locator(".headline dd").all_inner_texts() == [
        "0.141 px",
        "0.130 px",
        "39 of 40",
        "1326 of 1365",
    ]
    assert page.locator("tr.chosen code").inner_text() == "geometric:2"


def test_names_stay_text(page):
    assert page.locator("#photos .name").all_text_contents() == NAMES
    assert page.locator("#verdict li").inner_text() == f"{NAMES[0]} is blurred. Take it again."
    assert f"Not used: no board in {NAMES[-1]}" in page.locator("#photos figure").last.inner_text()
    assert page.locator("script, [onerror]").count() == 0
    assert page.title() == "Camera calibration: weak"


def test_page_is_small_and_needs_no_other_file(page, report):
    assert report.stat().st_size < 5e6
    loaded = page.evaluate("[...document.images].map(i => i.src.startsWith('data:') && i.naturalWidth > 0)")
    assert loaded == [True] * (7 + 2 + 40)
    assert page.locator("link, iframe, object, a[href]").count() == 0


@pytest.mark.parametrize("width", [400, 1366])
def test_nothing_runs_off_the_screen(page, width):
    page.set_viewport_size({"width": width, "height": 768})
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_it_prints_on_a_few_pages(page):
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 8
