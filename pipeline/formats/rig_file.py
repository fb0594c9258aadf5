"""rig.json, as docs/rig-file.md describes it."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..rig.record import InstantFit, RigRecord
from ..version import __version__
from .json_writing import json_text
from .native import calibration_entries, pose_entry

FORMAT_VERSION = 1
RIG_FILE = "rig.json"


def rig_to_json(record: RigRecord, folder: Path | None = None) -> str:
    """Strict JSON. Given the file's `folder`, it also notes the way from there to each photo."""
    document = {
        "format_version": FORMAT_VERSION,
        "lenswright_version": __version__,
        # Ahead of the cameras' verdicts: the first one decides whether an earlier file is kept.
        "verdict": record.verdict,
        "findings": [asdict(finding) for finding in record.findings],
        "unit": record.unit,
        "rms": record.rms,
        "held_out": record.held_out,
        "plain": record.plain,
        "depth_errors": [asdict(error) for error in record.depth_errors],
        "effects": [asdict(effect) for effect in record.effects],
        "cameras": [_camera(record, name, folder) for name in record.cameras],
        "instants": [_instant(instant) for instant in record.instants],
    }
    return json_text(document, spread=("cameras",))


def _camera(record: RigRecord, name: str, folder: Path | None) -> dict[str, Any]:
    return {
        "name": name,
        "camera_from_reference": record.camera_from_reference[name],
        "mount": asdict(record.mounts[name]) if name in record.mounts else None,
        "calibration": calibration_entries(record.calibrations[name], folder),
    }


def _instant(instant: InstantFit) -> dict[str, Any]:
    return {
        "name": instant.name,
        "cameras": instant.cameras,
        "apart": instant.apart,
        "views": instant.views,
        "disagreement": instant.disagreement,
        "pose": pose_entry(instant.rotation, instant.translation),
    }
