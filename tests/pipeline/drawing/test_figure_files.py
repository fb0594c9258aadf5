import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from lenswright import write_report
from lenswright.detection import Observations, View
from lenswright.distortion.field import Field
from lenswright.pipeline import Calibration, FileError
from lenswright.pipeline.drawing import remove_stale_figures, write_figures
from lenswright.pipeline.drawing.calibration_figures import kept_observations
from lenswright.pipeline.drawing.report import make_thumbnails
from lenswright.pipeline.result import BoardShape, Uncertainty
from lenswright.viz.difference import plot_field

pytestmark = pytest.mark.filterwarnings("error")


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_a_new_result_clears_ours_and_only_ours(tmp_path, make_calibration, camera):
    points = make_calibration().observations.views[0].board_points
    bowed = replace(make_calibration(), board_shape=BoardShape("bow", points, 1e-3 * points[:, ::-1] ** 2))
    paths = write_figures(bowed, tmp_path, report=True)
    stems = {"scale", "ellipses", "points", "coverage", "residuals", "uncertainty", "ranking", "corners"}
    stems |= {"grid", "poses", "board-shape", "views"}
    assert (
        {path.name for path in paths} == names_in(tmp_path) == {f"{s}.png" for s in stems} | {"report.html"}
    )
    for stem in stems:
        with Image.open(tmp_path / f"{stem}.png") as image:
            assert image.info["Software"].startswith("lenswright")

    (tmp_path / "ranking.png").rename(tmp_path / "kept by the user.png")
    Image.new("L", (4, 4)).save(tmp_path / "coverage.png")
    write_figures(Calibration(camera), tmp_path, report=False)
    assert names_in(tmp_path) == {
        "grid.png",
        "scale.png",
        "ellipses.png",
        "coverage.png",
        "kept by the user.png",
    }


def test_other_formats_stay_until_the_result_changes(tmp_path, camera):
    for file_format in ("svg", "pdf"):
        write_figures(Calibration(camera), tmp_path, file_format, report=False)
    assert names_in(tmp_path) == {
        f"{stem}.{end}" for stem in ("grid", "scale", "ellipses") for end in ("svg", "pdf")
    }
    assert (tmp_path / "scale.pdf").read_bytes().startswith(b"%PDF")
    remove_stale_figures(Calibration(replace(camera, fx=499)), tmp_path)
    assert not names_in(tmp_path)


def test_clearing_a_folder_does_not_need_matplotlib():
    script = "import sys, lenswright.pipeline.drawing; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_input_photo_is_never_overwritten(tmp_path, camera):
    photo = tmp_path / "ellipses.png"
    photo.write_bytes(b"the user's")
    observations = Observations((640, 480), (View("ellipses.png", reason="damaged", source=str(photo)),))
    with pytest.raises(FileError, match=r"ellipses\.png is an input"):
        write_figures(Calibration(camera, observations), tmp_path, report=False)
    assert photo.read_bytes() == b"the user's"
    assert names_in(tmp_path) == {"ellipses.png"}


def test_unknown_format_is_named(tmp_path, camera):
    with pytest.raises(FileError, match=r"'gif'.*png, svg, pdf"):
        write_figures(Calibration(camera), tmp_path, "gif", report=False)


def test_unusable_result_is_reported_without_false_numbers(tmp_path, make_calibration, camera):
    calibration = replace(
        make_calibration(),
        camera=replace(camera, coefficients=(-40, -40)),
        verdict="unusable",
        held_out=float("nan"),
        uncertainty=Uncertainty({"fx": np.inf, "fy": np.nan}, np.where(np.eye(6, 8), np.inf, np.nan)),
    )
    write_figures(calibration, tmp_path, report=True)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Verdict: unusable" in page
    assert page.count(">undetermined<") == 2
    assert not any(word in page for word in (">nan", " nan", "inf<", "inf "))


def test_field_is_drawn_in_pixels(tmp_path, camera):
    # Equal control points shift the whole image alike.
    field = Field((-2, -2), 0.5, np.stack([np.full((9, 9), 0.002), np.zeros((9, 9))]))
    corrected = replace(camera, model="geometric:2+field", field=field)
    assert tmp_path / "field.png" in write_figures(Calibration(corrected), tmp_path, report=False)
    arrows = plot_field(corrected, None).axes[0].collections[-1]
    np.testing.assert_allclose(arrows.U, 0.002 * 500)


def test_only_kept_corners_count_as_covered(make_calibration):
    calibration = make_calibration()
    rejected = replace(calibration.views[1], used=False, reason="scrambled")
    kept = kept_observations(
        replace(calibration, views=(calibration.views[0], rejected, calibration.views[2]))
    )
    assert [len(view.pixels) for view in kept.views] == [34, 0, 0]
    assert (kept.views[0].pixels == calibration.observations.views[0].pixels[1:]).all()


def test_a_thousand_views_make_a_small_page_that_lists_them_all(tmp_path, make_calibration):
    calibration = make_calibration([f"frame{index}.png" for index in range(1000)])
    pictures = make_thumbnails(calibration)
    assert len(pictures) == 60
    assert max(range(999), key=lambda index: calibration.views[index].rms) in pictures
    page = write_report(calibration, tmp_path / "report.html").read_text("utf-8")
    assert len(page) < 4e6
    assert page.count('<bdi class="name">frame') == 1000
