"""From results to the files of their figures."""

from .writing import (
    remove_stale_comparison_figures,
    remove_stale_figures,
    remove_stale_rig_figures,
    start_figures,
    write_comparison_figures,
    write_figures,
    write_rig_figures,
)

__all__ = [
    "remove_stale_comparison_figures",
    "remove_stale_figures",
    "remove_stale_rig_figures",
    "start_figures",
    "write_comparison_figures",
    "write_figures",
    "write_rig_figures",
]
