"""Cameras as other tools store them: one module for each tool."""

from . import colmap, kalibr, mrcal, opencv, ros

__all__ = ["colmap", "kalibr", "mrcal", "opencv", "ros"]
