"""Figures of cameras and of the evidence for them.

Every function returns a matplotlib Figure and needs no screen. Given an Axes as `ax`, it draws its main
panel there and leaves out the side panels.
"""

from .corners import plot_corners
from .coverage import plot_coverage
from .difference import plot_difference
from .ellipses import plot_ellipses
from .objectives import plot_objectives
from .points import plot_points
from .ranking import plot_ranking
from .residuals import plot_residuals
from .scale import plot_scale
from .uncertainty import plot_uncertainty

__all__ = [
    "plot_corners",
    "plot_coverage",
    "plot_difference",
    "plot_ellipses",
    "plot_objectives",
    "plot_points",
    "plot_ranking",
    "plot_residuals",
    "plot_scale",
    "plot_uncertainty",
]
