"""A rig's cameras in the models that a format has."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ...distortion import ModelError
from ...distortion.models.registry import find_model
from ..formats.tool import RigWriter
from ..result import Calibration
from .refit import Refit, refit_for


def refit_lenses(
    calibrations: Mapping[str, Calibration], writer: RigWriter, wanted: str | None
) -> dict[str, Refit]:
    refits = _each(calibrations, writer, wanted)
    if not writer.has_one_kind or len({_is_fisheye(own.camera.model) for own in refits.values()}) == 1:
        return refits
    alike = []
    for kind in (False, True):
        models = {ours: theirs for ours, theirs in writer.models.items() if _is_fisheye(ours) == kind}
        with suppress(ModelError):
            alike.append(_each(calibrations, replace(writer, models=models), None))
    if not alike:
        raise ModelError(
            f"The format {writer.name} has one kind of lens for both cameras, and neither a pinhole nor a "
            "fisheye suits these two. Choose another format, or export maps."
        )
    return min(alike, key=_worst)


def _each(calibrations: Mapping[str, Calibration], writer: RigWriter, wanted: str | None) -> dict[str, Refit]:
    refits = {}
    for name, calibration in calibrations.items():
        try:
            refits[name] = refit_for(calibration, writer, wanted, may_turn=True)
        except ModelError as error:
            raise ModelError(f"Camera {name}: {error}") from None
    return refits


def _is_fisheye(model: str) -> bool:
    return find_model(model).on_angle


def _worst(refits: Mapping[str, Refit]) -> tuple[float, float]:
    """Leaving a part of an image out counts before any error."""
    errors = [own.error for own in refits.values() if own.error]
    return max((e.left_out for e in errors), default=0), max((e.rms for e in errors), default=0)
