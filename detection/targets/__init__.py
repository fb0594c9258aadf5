"""The kinds of calibration target, behind one interface."""

from .specs import parse_target
from .target import Target

__all__ = ["Target", "parse_target"]
