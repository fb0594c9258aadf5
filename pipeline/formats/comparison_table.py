"""A comparison of models as CSV and as JSON."""

from __future__ import annotations

import csv
import io
import json
from typing import Any

from ...distortion.camera import INTRINSICS
from ..comparison_result import Comparison, Row


def comparison_json(comparison: Comparison) -> str:
    axes = comparison.axes
    document = {
        "image_size": comparison.observations.image_size,
        "views": sum(view.reason is None for view in comparison.observations.views),
        "axes": {"different": axes.different, "p_value": axes.p_value, "sentence": axes.sentence},
        "models": [_record(row) for row in comparison.rows],
    }
    return json.dumps(document, indent=2) + "\n"


def comparison_csv(comparison: Comparison) -> str:
    lines = []
    for row in comparison.rows:
        record = _record(row)
        intrinsics = record.pop("intrinsics") or dict.fromkeys(INTRINSICS)
        # Named, so that the cell cannot start with a minus sign and pass for a formula.
        pairs = zip(record.pop("coefficient_names"), record.pop("coefficients"), strict=True)
        lines.append(record | intrinsics | {"coefficients": " ".join(f"{name}={k!r}" for name, k in pairs)})
    text = io.StringIO()
    writer = csv.DictWriter(text, list(lines[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return text.getvalue()


def _record(row: Row) -> dict[str, Any]:
    camera = row.camera
    return {
        "model": row.model,
        "objective": row.objective,
        "rms": row.rms,
        "coefficient_count": row.coefficients,
        "held_out": row.held_out,
        "inverse": row.inverse,
        "shortcut_error": row.shortcut_error,
        "reason": row.reason,
        "intrinsics": camera and {name: getattr(camera, name) for name in INTRINSICS},
        "coefficient_names": camera.coefficient_names if camera else (),
        "coefficients": camera.coefficients if camera else (),
        "r_max": camera and camera.r_max,
    }
