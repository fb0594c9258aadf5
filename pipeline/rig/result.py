"""What the calibration of a rig gives back."""

from __future__ import annotations

from .record import RigRecord


class RigCalibration(RigRecord):
    """A rig with its evidence, as `calibrate_rig` and `load_rig` return it."""
