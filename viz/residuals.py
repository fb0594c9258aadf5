"""What the fit leaves unexplained: over the image, as a cloud, and view by view."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..detection import Observations
from ..distortion.arrays import Array
from .cells import cell_edges, cell_sums
from .extent import thinned
from .image_plane import colour_bar, draw_arrows, image_axes
from .layout import LEAST_RANGE_PX, Layout, Panel, image_panel, label, round_ticks, show_message
from .palette import BLUE, INK, RAMP, VERMILION

_CELLS = 14
_MOST_DOTS = 10_000
# The colours reach this percentile of the cells, so that one poor cell does not pale the rest.
_DARKEST_PERCENTILE = 97


def plot_residuals(
    observations: Observations,
    residuals: Sequence[ArrayLike],
    outliers: Sequence[ArrayLike] | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """RMS and mean of the residuals in each cell of the image; beside it their cloud and each view's RMS.

    Args:
        observations: The views that were fitted.
        residuals: For each view, (corners, 2) projected minus detected pixels, or nothing if it was not
            used.
        outliers: For each view, the indices of the corners that were set aside.
        ax: Axes to draw the main panel on, without the side panels. By default a new figure.

    Returns:
        The matplotlib figure.

    Raises:
        ValueError: The residuals do not match the views' corners in number.

    Example:
        >>> import lenswright as lw
        >>> result = lw.calibrate("images/rendered0[1-3].jpg", model="geometric:4")
        >>> figure = lw.viz.plot_residuals(result.observations, result.residuals)
        >>> figure.savefig("residuals.png")
    """
    views, size = observations.views, observations.image_size
    errors = [np.asarray(entry, dtype=np.float64).reshape(-1, 2) for entry in residuals]
    if len(errors) != len(views) or any(
        len(e) not in (0, len(v.pixels)) for e, v in zip(errors, views, strict=True)
    ):
        raise ValueError("plot_residuals needs, for each view, one residual per corner or none.")
    kept_pixels, kept_errors, set_aside = [np.empty((0, 2))], [], [np.empty((0, 2))]
    for index, (view, error) in enumerate(zip(views, errors, strict=True)):
        kept, pixels = np.isfinite(error.sum(axis=1)), view.pixels[: len(error)]
        if outliers is not None and len(error):
            kept[np.asarray(outliers[index], dtype=np.intp)] = False
        kept_pixels.append(pixels[kept])
        kept_errors.append(error[kept])
        set_aside.append(pixels[~kept])
    every_error = np.concatenate([np.empty((0, 2)), *kept_errors])

    top = image_panel(size, colour_bar=True)
    layout = Layout(ax, [top, Panel(4, top.height)], [Panel(9, 1.2)])
    legend = _draw_map(layout.main, size, np.concatenate(kept_pixels), every_error)
    if len(aside := np.concatenate(set_aside)):
        name = f"{len(aside):,} set aside"
        legend += layout.main.plot(*thinned(aside, _MOST_DOTS).T, "x", color=VERMILION, ms=3.5, label=name)
    image_axes(layout.main, size, "Residuals: RMS and mean of each cell")
    if layout.sides:
        _draw_cloud(layout.sides[0], every_error)
        legend += _draw_views(layout.sides[1], kept_errors, _rms(every_error))
    return layout.finish(legend)


def _rms(errors: Array) -> float:
    return float(np.sqrt((errors**2).sum() / len(errors))) if len(errors) else np.nan


def _draw_map(ax: Axes, image_size: tuple[int, int], pixels: Array, errors: Array) -> list[Artist]:
    edges = cell_edges(image_size, _CELLS)
    counts = cell_sums(pixels, edges)
    if not counts.any():
        show_message(ax, "No corner lies in the image" if len(errors) else "No residuals")
        return []
    counts[counts == 0] = np.nan
    rms = np.sqrt(cell_sums(pixels, edges, (errors**2).sum(axis=1)) / counts)
    darkest = max(np.nanpercentile(rms, _DARKEST_PERCENTILE), LEAST_RANGE_PX)
    ticks = np.array(round_ticks(5).tick_values(0, darkest))
    mesh = ax.pcolormesh(*edges, rms, cmap=RAMP, vmin=0, vmax=ticks[-1])
    colour_bar(ax, image_size, mesh, "RMS (px)", {tick: tick for tick in ticks})
    means = np.stack([cell_sums(pixels, edges, part) / counts for part in errors.T], axis=-1)
    centres = np.stack(np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in edges)), axis=-1)
    return [*draw_arrows(ax, centres, means, max(image_size) / _CELLS)]


def _draw_cloud(ax: Axes, errors: Array) -> None:
    dots = thinned(errors, _MOST_DOTS)
    opacity = float(np.clip(25 / np.sqrt(len(dots) + 1), 0.2, 0.8))
    ax.plot(*dots.T, "o", color=BLUE, markersize=2, markeredgewidth=0, alpha=opacity, rasterized=True)
    reach = max(np.abs(errors).max(initial=0), LEAST_RANGE_PX)
    ax.update_datalim([(-reach, -reach), (reach, reach)])
    ax.set_aspect("equal", adjustable="datalim")
    ax.yaxis.set_inverted(True)
    label(ax, "Projected − detected", "along u (px)", "along v (px)", grid=True)


def _draw_views(ax: Axes, errors: Sequence[Array], overall: float) -> list[Artist]:
    numbers, rms = np.arange(1, len(errors) + 1), np.array([_rms(error) for error in errors])
    used = np.isfinite(rms)
    thickness = float(np.clip(430 / max(len(errors), 1), 0.6, 14))
    ax.vlines(numbers[used], 0, rms[used], color=BLUE, linewidth=thickness, capstyle="butt")
    marks: list[Artist] = []
    if used.any():
        marks.append(
            ax.axhline(overall, color=INK, linewidth=1, linestyle=":", label=f"RMS {overall:.3g} px")
        )
    if not used.all():
        unused = numbers[~used]
        marks += ax.plot(unused, 0 * unused, "^", color=VERMILION, ms=5, clip_on=False, label="view not used")
    ax.set(xlim=(0.3, len(errors) + 0.7), ylim=(0, 1.1 * max(rms[used].max(initial=0), LEAST_RANGE_PX)))
    ax.xaxis.set_major_locator(round_ticks(14, integer=True))
    label(ax, "Each view", "view, in the order of the input", "RMS (px)")
    return marks
