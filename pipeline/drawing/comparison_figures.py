"""The paper's figures for a comparison of models."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from matplotlib.figure import Figure

from ... import viz
from ...distortion import Camera, ModelError
from ...distortion.models.registry import canonical_name
from ...viz.extent import evenly_picked
from ..comparison_result import Comparison, Row

_MOST_PIECEWISE = 3


def comparison_figures(comparison: Comparison) -> Iterator[tuple[str, Figure]]:
    observations = comparison.observations
    fitted = [row for row in comparison.rows if row.camera is not None]
    radial, geometric = _objectives(fitted, "radial"), _objectives(fitted, "geometric")
    if radial.keys() & geometric.keys():
        yield "objectives", viz.plot_objectives(radial, geometric)
    if sum(row.held_out is not None for row in fitted) > 1:
        yield "ranking", viz.plot_ranking({row.model: row.held_out for row in comparison.rows})
    if pair := _pair(comparison):
        yield "scale", viz.plot_scale(pair, observations)
        yield "ellipses", viz.plot_ellipses(pair[-1], observations)
    if len(pair) == 2:
        yield "points", viz.plot_points(pair[0], observations, pair[1])
        # Two failed fits may have no valid region in common, which leaves nothing to draw.
        with suppress(ModelError):
            yield "difference", viz.plot_difference(pair[0], pair[1], observations)
    for function in "56":
        if family := _piecewise_family(fitted, function):
            yield f"piecewise{function}", viz.plot_scale(family, observations)
    yield "corners", viz.plot_corners(observations)


def _objectives(rows: list[Row], form: str) -> dict[str, float]:
    """J by the name of the function, for the models of one form."""
    prefix = f"{form}:"
    return {
        row.model.removeprefix(prefix): row.objective
        for row in rows
        if row.model.startswith(prefix) and row.objective is not None
    }


def _pair(comparison: Comparison) -> list[Camera]:
    """The fits that the test of the axes rests on, or else the two best, the better one last."""
    if comparison.axes.radial and comparison.axes.geometric:
        return [comparison.axes.radial, comparison.axes.geometric]
    best = sorted(comparison.rows, key=lambda row: (row.held_out is None, row.held_out or row.rms or 0))
    return [row.camera for row in best if row.camera][:2][::-1]


def _piecewise_family(rows: list[Row], function: str) -> list[Camera]:
    """The single curve, if it was fitted, then the piecewise ones. Empty without a piecewise one."""
    by_segments: dict[int, Camera] = {}
    for row in rows:
        match = re.fullmatch(rf"geometric:{function}(?:x(\d+))?", canonical_name(row.model))
        if match and row.camera:
            by_segments.setdefault(int(match[1] or 1), row.camera)
    several = evenly_picked(sorted(count for count in by_segments if count > 1), _MOST_PIECEWISE)
    return [by_segments[count] for count in (1, *several) if count in by_segments] if several else []
