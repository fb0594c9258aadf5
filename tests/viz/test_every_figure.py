"""What holds for all figures and all kinds of camera."""

import logging
import subprocess
import sys
from dataclasses import replace
from functools import cache
from io import BytesIO

import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure

from lenswright import viz
from lenswright.viz.text import make_literal

pytestmark = pytest.mark.filterwarnings("error")

CALLS = {
    "plot_scale": lambda camera, seen: (camera, seen),
    "plot_ellipses": lambda camera, seen: (camera, seen),
    "plot_points": lambda camera, seen: (camera, seen),
    "plot_difference": lambda camera, seen: (camera, replace(camera, fx=1.01 * camera.fx), seen),
    "plot_corners": lambda _, seen: (seen,),
    "plot_coverage": lambda _, seen: (seen,),
    "plot_residuals": lambda _, seen: (seen, np.random.default_rng(0).normal(size=(2, 35, 2))),
    "plot_uncertainty": lambda _, seen: (np.geomspace(0.01, 100, 48).reshape(6, 8), seen),
    "plot_ranking": lambda *_: ({"angle-geometric:poly6+decentring+field": 0.2, "radial:2": 3.0}, "radial:2"),
    "plot_objectives": lambda *_: ({"4": 2, "general": 1}, {"4": 1, "general": 1}),
}


@cache
def ruler(dpi):
    """matplotlib measures each text once for each renderer."""
    return RendererAgg(1, 1, dpi)


def assert_nothing_is_cut_off(figure):
    # Panels and their colour bars find their places only now.
    for ax in figure.axes:
        ax.apply_aspect()
    ink = figure.get_tightbbox(ruler(figure.dpi))
    assert min(ink.x0, ink.y0) >= 0
    assert ink.x1 <= figure.get_figwidth()
    assert ink.y1 <= figure.get_figheight()


def test_figures_of_any_camera_fit_and_have_units(any_camera, make_observations):
    observations = make_observations(any_camera.image_size)
    for name in ("plot_scale", "plot_ellipses", "plot_points", "plot_difference"):
        figure = getattr(viz, name)(*CALLS[name](any_camera, observations))
        assert_nothing_is_cut_off(figure)
        assert all("(" in ax.get_xlabel() or "degrees" in ax.get_xlabel() for ax in figure.axes)
        assert all("(" in ax.get_ylabel() for ax in figure.axes)


@pytest.mark.parametrize("size", [(6016, 4016), (480, 1000), (6000, 600)])
def test_figures_of_any_image_shape_fit(size, make_observations):
    observations = make_observations(size, names=["W" * 200, "b"])
    for name in ("plot_corners", "plot_coverage", "plot_residuals", "plot_uncertainty", "plot_ranking"):
        assert_nothing_is_cut_off(getattr(viz, name)(*CALLS[name](None, observations)))


def test_corners_that_all_lie_outside_the_image_are_said_to(make_observations):
    outside = make_observations(boxes=[(1.2, 0.2, 1.6, 0.7)] * 2)
    figure = viz.plot_residuals(*CALLS["plot_residuals"](None, outside))
    assert [text.get_text() for text in figure.axes[0].texts] == ["No corner lies in the image"]


@pytest.mark.parametrize("name", viz.__all__)
def test_a_given_axes_is_the_only_one_drawn_on(name, make_camera, make_observations):
    figure = Figure()
    ours, theirs = figure.subfigures(1, 2)[0].subplots(2)
    arguments = CALLS[name](make_camera("geometric:2", [-0.1, -0.12]), make_observations())
    assert getattr(viz, name)(*arguments, ax=ours) is figure
    assert figure.axes == [ours, theirs]
    assert ours.has_data()
    assert not theirs.has_data()


@pytest.mark.parametrize("file_format", ["png", "svg", "pdf"])
def test_names_are_never_markup_and_never_warn(file_format, make_camera, make_observations, caplog):
    names = [r"$\oops{$ <b>&'\".png", "_写真 사진 तस्वीर 📷\udce9\x07.png"]
    observations, camera = make_observations(names=names), make_camera("radial:2", [-0.1])
    figures = [viz.plot_corners(observations), viz.plot_scale([camera, camera], names=names)]
    with caplog.at_level(logging.WARNING):
        for figure in figures:
            figure.savefig(BytesIO(), format=file_format, dpi=30)
    assert not caplog.records
    assert figures[0].axes[0].texts[0].get_text() == f"1  {names[0]}"
    assert len(figures[1].legends[0].get_texts()) == 2


def test_only_characters_without_a_glyph_are_replaced():
    text = Figure().text(0, 0, "Снимок é \U0010fffd.png")
    make_literal(text)
    assert text.get_text() == "Снимок é □.png"


def test_drawing_leaves_matplotlib_as_it_was():
    script = """
import sys, matplotlib
before = dict(dict.items(matplotlib.rcParams))
from lenswright.viz import plot_ranking
from lenswright.viz.encoding import encode
encode(plot_ranking({"a": 1.0}), "png", "lenswright")
assert dict(dict.items(matplotlib.rcParams)) == before
assert not {"matplotlib.pyplot", "lenswright.pipeline"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
