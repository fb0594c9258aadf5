"""Ranking and objectives."""

import pytest
from numpy.testing import assert_allclose

from lenswright.viz import plot_objectives, plot_ranking


def test_ranking_puts_the_best_on_top_and_the_failed_last(line):
    (main,) = plot_ranking({"a": 0.5, "failed": None, "b": 0.2, "c": 0.21, "lost": float("nan")}, "c").axes
    names = sorted(
        (text.get_position()[1], text.get_text()) for text in main.texts if text.get_position()[0] < 0
    )
    assert [name for _, name in names] == ["b", "c", "a", "failed", "lost"]
    assert main.yaxis_inverted()
    assert_allclose(main.lines[0].get_xydata(), [(0.2, 0), (0.5, 2)])
    assert_allclose(line(main, "chosen"), [(0.21, 1)])


def test_one_wild_model_does_not_flatten_the_ranking():
    assert plot_ranking({"a": 0.2, "b": 0.3, "c": 900}).axes[0].get_xscale() == "log"


def test_objectives_fall_from_left_to_right(line):
    radial, geometric = {"4": 800, "1": 1000, "5": 900, "9": 1}, {"1": 990, "4": 760, "5": 900}
    main, side = plot_objectives(radial, geometric).axes
    assert [text.get_text() for text in main.get_xticklabels()] == ["1", "5", "4"]
    assert_allclose(line(main, "radial")[:, 1], [1000, 900, 800])
    assert_allclose(line(main, "geometric (per axis)")[:, 1], [990, 900, 760])
    assert_allclose([bar.get_height() for bar in side.patches], [1, 0, 5])


def test_objectives_need_a_pair():
    with pytest.raises(ValueError, match="both radially and per axis"):
        plot_objectives({"1": 1}, {"2": 1})
