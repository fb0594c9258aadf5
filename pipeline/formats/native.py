"""calibration.json, as docs/calibration-file.md describes it."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ...detection.observations import Observations, View
from ...distortion import Camera
from ...distortion.camera import INTRINSICS
from ..record import CalibrationRecord, ViewFit
from ..version import __version__
from .sources import relative_source

FORMAT_VERSION = 1


def to_json(calibration: CalibrationRecord, folder: Path | None = None) -> str:
    """Strict JSON. Given the file's `folder`, it also notes the way from there to each photo."""
    return as_json(calibration_entries(calibration, folder))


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


def as_json(document: dict[str, Any], spread: Collection[str] = ()) -> str:
    """The records of the lists under the keys `spread` are too long for one line each."""
    text = _lay_out(_built_in(document), spread) + "\n"
    # Half of a surrogate pair, from a file name that is not Unicode, survives only as an escape.
    return re.sub(r"[\ud800-\udfff]", lambda half: f"\\u{ord(half[0]):x}", text)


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


def _built_in(value: Any) -> Any:
    """Built-in types only. JSON has no numbers that are not finite, so those become text."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else _built_in(value.tolist())
    if isinstance(value, dict):
        return {key: _built_in(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_built_in(entry) for entry in value]
    return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value


def _lay_out(value: Any, spread: Collection[str], indent: str = "", own_key: str = "") -> str:
    """A line for each entry of a group and for each record of a list. Arrays of numbers take one line."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [
            f"{inner}{_line(key)}: {_lay_out(entry, spread, inner, key)}" for key, entry in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        records = [_lay_out(entry, (), inner) if own_key in spread else _line(entry) for entry in value]
        return "[\n" + ",\n".join(inner + record for record in records) + f"\n{indent}]"
    return _line(value)


def _line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ": "))
