"""The objective J of each function, applied radially and per axis."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .layout import FONT_SIZE, Layout, Panel, label
from .palette import BLUE, INK, VERMILION
from .text import shortened

# Names of more letters than this in all get smaller type.
_CROWDED = 60


def plot_objectives(
    radial: Mapping[str, float], geometric: Mapping[str, float], *, ax: Axes | None = None
) -> Figure:
    """J of each function, radial against per axis, in the order of falling radial J.

    The side panel shows by how much the per-axis form lowers J.

    Args:
        radial: J in px² of the radial fits, by the name of the function.
        geometric: The same for the per-axis fits. Only functions that are in both are drawn.
        ax: Axes to draw the main panel on, without the side panels. By default a new figure.

    Returns:
        The matplotlib figure.

    Raises:
        ValueError: No function is in both.

    Example:
        >>> import lenswright as lw
        >>> figure = lw.viz.plot_objectives({"2": 148.3, "4": 144.9}, {"2": 146.0, "4": 141.2})
        >>> figure.savefig("objectives.png")
    """
    names = sorted((name for name in radial if name in geometric), key=lambda name: -radial[name])
    if not names:
        raise ValueError("plot_objectives needs a function that was fitted both radially and per axis.")
    one, two = (np.array([values[name] for name in names]) for values in (radial, geometric))
    places = np.arange(len(names))

    layout = Layout(ax, [Panel(), Panel()])
    legend = [
        *layout.main.plot(places, one, "o-", color=INK, fillstyle="none", linewidth=1, label="radial"),
        *layout.main.plot(places, two, "+--", color=VERMILION, linewidth=1, label="geometric (per axis)"),
    ]
    label(layout.main, "Sum of squared errors", "function", "J (px²)", grid=True)
    for side in layout.sides:
        side.bar(places, 100 * (one - two) / np.maximum(one, 1e-300), color=BLUE, width=0.6)
        label(side, "What the second axis gains", "function", "fall in J (% of radial)", grid=True)
    crowded = len(names) * max(map(len, names)) > _CROWDED
    for panel in [layout.main, *layout.sides]:
        panel.set_xticks(places, [shortened(name, 8) for name in names], size=FONT_SIZE - 1 - 2 * crowded)
        panel.set_xlim(-0.6, len(names) - 0.4)
    return layout.finish(legend)
