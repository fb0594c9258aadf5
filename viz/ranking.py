"""Models side by side, by their error on views that the fit did not see."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from .layout import FONT_SIZE, Layout, Panel, label, tick_label
from .palette import BLUE, GREY, VERMILION
from .text import make_literal, shortened

_MOST_ROWS = 48
# So many, as `auto` tries, get a figure that is narrow enough for a phone.
_FEW_ROWS = 24
# Errors that differ by more than this factor get a logarithmic axis.
_WIDE_RANGE = 4


def plot_ranking(
    held_out: Mapping[str, float | None], chosen: str | None = None, *, ax: Axes | None = None
) -> Figure:
    """Models by their held-out error, the best on top.

    Args:
        held_out: The error in pixels by the model's name. None marks a model without a score.
        chosen: The name of a model to mark.
        ax: Axes to draw on. By default a new figure.

    Returns:
        The matplotlib figure.

    Example:
        >>> import lenswright as lw
        >>> figure = lw.viz.plot_ranking({"radial:2": 0.31, "radial:4": 0.12}, chosen="radial:4")
        >>> figure.savefig("ranking.png")
    """
    scores = {name: e if e is not None and np.isfinite(e) else np.inf for name, e in held_out.items()}
    names = sorted(scores, key=scores.__getitem__)[:_MOST_ROWS]
    errors, rows = np.array([scores[name] for name in names]), np.arange(len(names))
    scored, picked = np.isfinite(errors), np.array([name == chosen for name in names], bool)

    is_short, height = len(names) <= _FEW_ROWS, 0.21 * max(len(names), 3)
    panel = Panel(1.5, height, left=2.8, right=0.7) if is_short else Panel(6.2, height, left=2.9, right=0.9)
    layout = Layout(ax, [panel])
    main = layout.main
    main.plot(errors[scored & ~picked], rows[scored & ~picked], "o", color=BLUE, markersize=5)
    legend = main.plot(errors[scored & picked], rows[scored & picked], "D", color=VERMILION, label="chosen")
    for row, error in enumerate(errors):
        value = f"{error:#.4g}" if np.isfinite(error) else "no score"
        main.text(1.015, row, value, transform=main.get_yaxis_transform(), va="center", size=FONT_SIZE - 1)
    # Text and one collection draw in a fraction of the time that as many ticks take.
    main.set_yticks([])
    main.hlines(rows, 0, 1, transform=main.get_yaxis_transform(), color=GREY, linewidth=0.3, zorder=0)
    for row, name in enumerate(names):
        text = main.text(-0.015, row, shortened(name, 40), transform=main.get_yaxis_transform())
        text.set(ha="right", va="center", size=FONT_SIZE - 1)
        make_literal(text)
    main.set_ylim(max(len(names), 1) - 0.4, -0.6)
    if scored.any() and errors[scored].max() > _WIDE_RANGE * errors[scored].min() > 0:
        main.set_xscale("log")
        decades = np.log10(errors[scored].max() / errors[scored].min())
        main.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < panel.width / 2 + 0.5 else (1,)))
        main.xaxis.set_minor_locator(NullLocator())
        main.xaxis.set_major_formatter(FuncFormatter(lambda value, _: tick_label(value)))
    title = f"The best {len(names)} of {len(scores)} models" if len(names) < len(scores) else "Models"
    label(main, "On held-out views" if is_short else f"{title} on held-out views", "mean error (px)")
    return layout.finish(legend if (scored & picked).any() else ())
