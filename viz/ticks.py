"""A quicker way to draw the axes. matplotlib would make several artists for each tick."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

# A tick that lies on a limit may miss it by rounding. As a share of the axis.
_SLACK = 1e-10


@contextmanager
def reusing_ticks(figure: Figure) -> Iterator[None]:
    """Each axis stamps its first tick at every place. For `Layout`'s figures, whose labels stay put."""
    panels = [panel for ax in figure.axes for panel in (ax, *ax.child_axes)]
    axes = [axis for panel in panels for axis in (panel.xaxis, panel.yaxis)]
    for axis in axes:
        vars(axis)["draw"] = partial(_draw, axis)
    try:
        yield
    finally:
        for axis in axes:
            del vars(axis)["draw"]


def _draw(axis: Axis, renderer: RendererBase) -> None:
    if not axis.get_visible():
        return
    places = list(axis.get_majorticklocs())
    low, high = sorted(axis.get_view_interval())
    slack = _SLACK * (high - low)
    (tick,) = axis.get_major_ticks(1)
    for place, text in zip(places, axis.get_major_formatter().format_ticks(places), strict=True):
        if low - slack <= place <= high + slack:
            tick.update_position(place)
            tick.label1.set_text(text)
            tick.label2.set_text(text)
            tick.draw(renderer)
    axis.label.draw(renderer)
