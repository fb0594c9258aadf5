"""Photos, video and corner files in; board points and their pixels out."""

from .detector import detect
from .errors import DetectionError
from .observations import Finding, Observations, View

__all__ = ["DetectionError", "Finding", "Observations", "View", "detect"]
