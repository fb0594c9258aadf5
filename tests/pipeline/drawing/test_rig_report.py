import html
import re
import shlex
from dataclasses import replace

import cv2
import numpy as np
import pytest
from rig_scenes import BOARD, fan, pair, rig_of

import lenswright as lw
from lenswright.pipeline.drawing import remove_stale_rig_figures, write_rig_figures
from lenswright.pipeline.drawing.rig_pair import best_rectification, shown_pair

pytestmark = pytest.mark.filterwarnings("error")


def test_plot_draws_a_rig_whose_commands_run(
    run, tmp_path, monkeypatch, with_evidence, without_camera_figures
):
    monkeypatch.chdir(tmp_path)
    rig = with_evidence(pair(), 6)
    rig.save("rig.json")
    for name, camera in rig.cameras.items():
        (tmp_path / name).mkdir()
        cv2.imwrite(f"{name}/1.png", np.zeros(camera.image_size[::-1], np.uint8))
    assert "rig-poses.svg, rig-instants.svg, report.html, cameras/1-left.html" in " ".join(
        run("plot", "rig.json", "--format", "svg").out.split()
    )
    folder = tmp_path / "figures"
    commands = re.findall(r"<pre>lenswright (.*?)</pre>", (folder / "report.html").read_text("utf-8"))
    assert [run(*shlex.split(html.unescape(command))).status for command in commands] == [0] * 6

    (folder / "cameras/3-notes.html").write_text("the user's")
    remove_stale_rig_figures(rig, folder)
    assert len(list(folder.rglob("*.*ml"))) == 4
    remove_stale_rig_figures(
        replace(rig, camera_from_reference=pair(position=(99, 0, 0)).camera_from_reference), folder
    )
    assert [path.name for path in folder.rglob("[!.]*.*")] == ["3-notes.html"]


@pytest.mark.parametrize(("position", "vertical"), [((90, 6, 3), False), ((6, 90, 3), True)])
def test_a_point_in_both_photos_lands_on_one_line(position, vertical, tmp_path, with_evidence):
    rig, point = with_evidence(pair((2, -3, 4), position), 6), np.array([60, 70, 500, 1])
    for name, own in rig.calibrations.items():
        photo = np.zeros((*own.image_size[::-1], 3), np.uint8)
        centre = own.camera.project((rig.camera_from_reference[name] @ point)[:3]).round().astype(int)
        cv2.imwrite(
            file := str(tmp_path / f"{name}.png"), cv2.circle(photo, centre.tolist(), 25, (255, 0, 0), -1)
        )
        # The second camera numbers the board from its other end.
        step = 1 if name == "left" else -1
        views = [
            replace(view, source=file, pixels=view.pixels[::step], board_points=view.board_points[::step])
            for view in own.observations.views
        ]
        rig.calibrations[name] = replace(own, observations=replace(own.observations, views=tuple(views)))
    shown = shown_pair(rig, best_rectification(rig))
    assert (shown.vertical, shown.has_photos) == (vertical, True)
    assert shown.corners > 0.5 * len(BOARD)
    assert 0.05 < shown.rms < 0.4
    is_blue = (shown.picture[..., 2] > 200) & (shown.picture[..., 0] < 50)
    first, second = (
        np.argwhere(half) for half in np.array_split(is_blue.T if vertical else is_blue, 2, axis=1)
    )
    assert np.median(first[:, 0]) == pytest.approx(np.median(second[:, 0]), abs=1.5)


def test_cameras_that_face_each_other_get_a_sentence(tmp_path):
    facing = rig_of([((0, 0, 0), (0, 0, 0)), ((0, 180, 0), (0, 0, 900))])
    page = lw.write_report(facing, tmp_path / "rig.html").read_text("utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["rig.html"]
    assert re.search(r"A rectified pair</h2>\s*<p>[^<]*left[^<]*right", page)
    assert not any(word in page for word in ("lenswright rectify", "<a "))


def test_twelve_cameras_and_a_thousand_instants_make_a_small_page(
    tmp_path, with_evidence, without_camera_figures
):
    rig = with_evidence(fan(12), 40)
    rig = replace(rig, instants=rig.instants * 25)
    write_rig_figures(rig, tmp_path, report=False)
    assert {path.name for path in tmp_path.iterdir()} == {"rig-poses.png", "rig-instants.png"}
    page = lw.write_report(rig, tmp_path / "rig.html").read_text("utf-8")
    assert len(page) < 1.5e6
    assert page.count('<bdi class="name">&lt;i&gt;') == 1000
    first, second = best_rectification(rig).cameras
    seen = {name: {view.name for view in own.views} for name, own in rig.calibrations.items()}
    assert len(seen[first] & seen[second]) == max(
        len(seen[a] & seen[b]) for a in seen for b in seen if a != b
    )
