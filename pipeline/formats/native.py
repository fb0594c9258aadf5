"""calibration.json, as docs/calibration-file.md describes it."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...detection.observations import Observations, View
from ...distortion import Camera
from ...distortion.camera import INTRINSICS
from ..record import CalibrationRecord, ViewFit
from ..version import __version__
from .json_writing import json_text
from .sources import relative_source

FORMAT_VERSION = 1


def to_json(calibration: CalibrationRecord, folder: Path | None = None) -> str:
    """Strict JSON. Given the file's `folder`, it also notes the way from there to each photo."""
    return json_text(calibration_entries(calibration, folder))


def calibration_entries(calibration: CalibrationRecord, folder: Path | None) -> dict[str, Any]:
    camera, observations = calibration.camera, calibration.observations
    return {
        "format_version": FORMAT_VERSION,
        "lenswright_version": __version__,
        **_camera(camera),
        "verdict": calibration.verdict,
        "findings": [asdict(finding) for finding in calibration.findings],
        "next_photo": calibration.next_photo,
        "effects": [asdict(effect) for effect in calibration.effects],
        "rms": calibration.rms,
        "objective": calibration.objective,
        "held_out": calibration.held_out,
        "plain": calibration.plain,
        "choice": calibration.choice,
        "ranking": [asdict(candidate) for candidate in calibration.ranking],
        "views": [_view_fit(view) for view in calibration.views],
        "uncertainty": calibration.uncertainty and asdict(calibration.uncertainty),
        "field": camera.field and asdict(camera.field),
        "board_shape": calibration.board_shape and asdict(calibration.board_shape),
        "observations": observations and _observations(observations, folder),
        "residuals": [{"outliers": view.outliers, "pixels": view.residuals} for view in calibration.views],
    }


def _camera(camera: Camera) -> dict[str, Any]:
    return {
        "model": camera.model,
        "image_size": camera.image_size,
        "intrinsics": {name: getattr(camera, name) for name in INTRINSICS},
        "coefficient_names": camera.coefficient_names,
        "coefficients": camera.coefficients,
        "r_max": camera.r_max,
    }


def pose_entry(rotation: object, translation: object) -> dict[str, Any] | None:
    if rotation is None or translation is None:
        return None
    return {"rotation": rotation, "translation": translation}


def _view_fit(view: ViewFit) -> dict[str, Any]:
    return {
        "name": view.name,
        "used": view.used,
        "corners": view.corners,
        "reason": view.reason,
        "rms": view.rms,
        "pose": pose_entry(view.rotation, view.translation),
    }


def _observations(observations: Observations, folder: Path | None) -> dict[str, Any]:
    return {
        "image_size": observations.image_size,
        "board": observations.board,
        "unit": observations.unit,
        "findings": [asdict(finding) for finding in observations.findings],
        "views": [_view(view, folder) for view in observations.views],
    }


def _view(view: View, folder: Path | None) -> dict[str, Any]:
    return {
        "name": view.name,
        "reason": view.reason,
        "source": view.source,
        "relative_source": relative_source(view.source, folder) if view.source and folder else None,
        "frame": view.frame,
        **({"half": view.half} if view.half else {}),
        "orientation": view.orientation,
        "blur": view.blur,
        "anchored": view.anchored,
        "ambiguous": view.ambiguous,
        "board_points": view.board_points,
        "pixels": view.pixels,
    }
