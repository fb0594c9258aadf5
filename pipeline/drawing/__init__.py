"""From results to the files of their figures."""

from .calibration import remove_stale_figures, write_figures
from .comparison import write_comparison_figures

__all__ = ["remove_stale_figures", "write_comparison_figures", "write_figures"]
