"""Hand a calibration to other tools: as maps, or as the closest camera that they have."""

from .exporter import Export, export

__all__ = ["Export", "export"]
