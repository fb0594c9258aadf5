import re
import shutil
from dataclasses import replace

import pytest
from live import QUIET
from rig_scenes import fan

import lenswright as lw
from lenswright.pipeline.rig.record import DepthError, Mount

NAMES = [
    "<script>document.title='ran'</script>.png",
    '"><img src=x onerror="document.title=1">.png',
    "it's $5 or $\\frac{6 {{ 7*7 }} &amp; <b>.png",
    "写真" + "x" * 200 + ".png",
    *(f"photo{index}.png" for index in range(35)),
    "</figcaption></figure><h2>.png",
]
CAMERAS = ["../<b>a</b>", "..\\<B>A</B>", "$写真$"]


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
    written = lw.write_report(make_calibration(NAMES, photos=folder), folder)
    return written.rename(tmp_path_factory.mktemp("elsewhere") / "report.html")


@pytest.fixture(scope="module")
def page(browser, report):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(report.as_uri())
    return page


def test_verdict_comes_first_and_the_rest_in_order(page):
    assert page.locator("h2").all_inner_texts() == [
        "Verdict: weak",
        "Camera",
        "Use it",
        "Before and after",
        "Distortion",
        "Evidence",
        "Choice of model",
        "Views",
    ]
    box = page.locator("#verdict").bounding_box()
    assert box["y"] + box["height"] < 768
    figures = page.eval_on_selector_all("figure[id]", "all => all.map(figure => figure.id)")
    assert figures == [
        "grid",
        "scale",
        "ellipses",
        "points",
        "coverage",
        "poses",
        "residuals",
        "uncertainty",
        "ranking",
        "views",
    ]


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
    assert f"Not used: no board in {NAMES[-1]}" in page.locator(".cards figure").last.inner_text()
    assert page.locator("[onerror]").count() == 0
    assert page.locator("script").count() == page.locator("#before-after > script").count() == 1
    assert page.title() == "Camera calibration: weak"


def test_page_is_small_and_needs_no_other_file(page, report):
    assert report.stat().st_size < 5e6
    loaded = page.evaluate("[...document.images].map(i => i.src.startsWith('data:') && i.naturalWidth > 0)")
    assert all(loaded)
    assert page.locator(".cards img").count() == 40
    assert page.locator("link, iframe, object, a[href]").count() == 0


@pytest.mark.parametrize("width", [400, 1366])
def test_nothing_runs_off_the_screen(page, width):
    page.set_viewport_size({"width": width, "height": 768})
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_on_a_phone_no_figure_is_shrunk_below_70_pixels_an_inch(page):
    page.set_viewport_size({"width": 390, "height": 768})
    scales = page.eval_on_selector_all(".tiles img", "all => all.map(i => 130 * i.width / i.naturalWidth)")
    assert len(scales) > 10
    assert min(scales) >= 70


def test_dragging_the_slider_uncovers_the_photo(page):
    page.locator(".slider").scroll_into_view_if_needed()
    box = page.locator(".slider").bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 2, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.8 * box["width"], middle)
    page.mouse.up()
    clip = page.eval_on_selector(".slider .after", "image => getComputedStyle(image).clipPath")
    assert float(re.search(r"(\d+)%", clip)[1]) == pytest.approx(80, abs=4)


def test_it_prints_on_a_few_pages(page):
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 10


@pytest.fixture(scope="module")
def trio(with_evidence):
    rig = fan(3, step=20)
    named = lw.Rig(
        *(dict(zip(CAMERAS, own.values(), strict=True)) for own in (rig.cameras, rig.camera_from_reference))
    )
    mount = Mount(
        52.09, 0.2, (51.3, 0, -9.0), (0.2, 0.1, 0.3), (0, 20, 0), (0.04, 0.05, 0.02), "<u>In words."
    )
    return replace(
        with_evidence(named, 12), mounts={CAMERAS[1]: mount}, depth_errors=(DepthError(500, 1.234, 3),)
    )


@pytest.mark.filterwarnings("error")
def test_a_rigs_page_leads_to_each_camera_and_back(browser, trio, tmp_path, without_camera_figures):
    report = lw.write_report(trio, tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert len({path.name.casefold() for path in (tmp_path / "out/cameras").iterdir()}) == 3
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto(report.as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator("i, u, script, bdi b").count() == 0
    assert page.locator("#places li").all_inner_texts() == ["<u>In words."]
    assert page.locator("#places td").all_inner_texts()[:2] == ["52.1 ± 0.2", "51.3 ± 0.2"]
    assert page.locator("#depth td").all_inner_texts() == ["500", "1.2", "3"]
    seen = [{view.name for view in own.views} for own in trio.calibrations.values()]
    assert page.locator("#shared .scrolls td").all_inner_texts() == [
        str(len(a & b)) for a in seen for b in seen
    ]
    for index, name in enumerate(CAMERAS):
        page.locator("#cameras a").nth(index).click()
        assert page.locator("h1").inner_text() == f"Camera {name}"
        page.get_by_text("The rig").click()
        assert page.title() == "Rig calibration: good"
