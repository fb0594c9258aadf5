"""A result in a few labelled rows, laid out for the terminal, a repr or a notebook."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..detection import Finding
from .record import CalibrationRecord

_LABEL_WIDTH = 12
# A repr is to fit a terminal of 80 by 24, with the prompts above and below it.
_REPR_WIDTH, _REPR_LINES, _REPR_LINES_A_ROW = 80, 22, 2
_NO_BREAK = "\xa0"
_WORST_VIEWS = 3


class SummaryRow(NamedTuple):
    label: str
    """Empty where the row goes on from the one above."""
    text: str


def calibration_summary(result: CalibrationRecord, told: Collection[Finding] = ()) -> list[SummaryRow]:
    """The rows that the result has values for, without the findings that the user was `told` already."""
    camera = result.camera
    deviations = result.uncertainty.deviations if result.uncertainty else None
    coefficients = dict(zip(camera.coefficient_names, camera.coefficients, strict=True))
    rows = [
        ("Accuracy", accuracy(result)),
        ("Verdict", result.verdict),
        *(("", finding_in_words(finding)) for finding in result.findings if finding not in told),
        ("Next photo", result.next_photo if result.verdict != "good" else None),
        ("Model", "{}, {}x{}".format(camera.model, *camera.image_size)),
        ("", result.choice),
        ("Intrinsics", intrinsics_in_words(result)),
        ("Distortion", _parameters(coefficients, deviations, ".5g")),
        ("Also fitted", " ".join(untold_effects(result))),
        ("Views", _views(result)),
        ("Residuals", errors_in_words(result.rms, result.objective, result.held_out)),
    ]
    return [SummaryRow(label, text) for label, text in rows if text]


def intrinsics_in_words(result: CalibrationRecord) -> str:
    camera, deviations = result.camera, result.uncertainty.deviations if result.uncertainty else None
    intrinsics = {"fx": camera.fx, "fy": camera.fy, "cx": camera.cx, "cy": camera.cy}
    if camera.skew or "skew" in (deviations or {}):
        intrinsics["skew"] = camera.skew
    return _parameters(intrinsics, deviations, ".2f")


def accuracy(result: CalibrationRecord) -> str | None:
    uncertainty = result.uncertainty
    if uncertainty is None or uncertainty.at_boards is None or uncertainty.overall is None:
        return None
    # An error larger than the image says no more than that the camera is unknown.
    if not max(uncertainty.at_boards, uncertainty.overall) < max(result.camera.image_size):
        return "The photos do not determine the camera."
    at_boards, overall = (two_digits(error) for error in (uncertainty.at_boards, uncertainty.overall))
    is_masked = any(finding.code in ("fold_in_image", "fold_in_data") for finding in result.findings)
    area = "all that is not masked" if is_masked else "the whole image"
    return f"The camera may be off by {at_boards} px where the boards were, and by {overall} px over {area}."


def untold_effects(result: CalibrationRecord) -> list[str]:
    """The sentences on what was fitted beside the camera, but for those that a finding holds."""
    told = " ".join(finding.message for finding in result.findings)
    return [effect.description for effect in result.effects if effect.description not in told]


def two_digits(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")


def as_text(rows: Sequence[SummaryRow], width: int, lines_a_row: int | None = None) -> str:
    paragraphs = []
    for label, text in rows:
        hanging = "  " if text.startswith("- ") else ""
        wrapper = textwrap.TextWrapper(
            width,
            initial_indent=label.ljust(_LABEL_WIDTH),
            subsequent_indent=" " * _LABEL_WIDTH + hanging,
            break_long_words=False,
            break_on_hyphens=False,
            max_lines=lines_a_row,
        )
        paragraphs.append(wrapper.fill(text).replace(_NO_BREAK, " "))
    return "\n".join(paragraphs)


def as_repr(title: str, rows: Sequence[SummaryRow]) -> str:
    lines = [title, *as_text(rows, _REPR_WIDTH, _REPR_LINES_A_ROW).splitlines()]
    if len(lines) > _REPR_LINES:
        lines[_REPR_LINES - 1 :] = [" " * _LABEL_WIDTH + "[...]"]
    return "\n".join(lines)


def as_html(title: str, rows: Sequence[SummaryRow]) -> str:
    """Rows may hold the names of a user's files, so everything is escaped."""
    style = 'style="text-align: left; vertical-align: top; white-space: pre-wrap"'
    body = "".join(
        f"<tr><th {style}>{html.escape(label)}</th><td {style}>{html.escape(text)}</td></tr>"
        for label, text in rows
    )
    table = f"<table><caption {style}>{html.escape(title)}</caption>{body}</table>"
    # A file name that is not Unicode would stop the notebook from being saved.
    return table.encode("utf-8", "replace").decode()


def finding_in_words(finding: Finding) -> str:
    return f"- {finding.severity}: {finding.message}" if finding.severity else f"- {finding.message}"


def _views(result: CalibrationRecord) -> str | None:
    if not result.views:
        return None
    used = [view for view in result.views if view.used]
    corners = sum(view.corners - len(view.outliers) for view in used)
    text = f"{len(used)} of {len(result.views)} used, {corners} corners"
    if result.observations and result.observations.board:
        text += f", board {result.observations.board}"
    worst = sorted((view for view in used if view.rms is not None), key=lambda view: -(view.rms or 0))
    if named := [f"{view.name} ({two_digits(view.rms or 0)} px)" for view in worst[:_WORST_VIEWS]]:
        text += f". The worst: {', '.join(named)}"
    return text


def _parameters(values: Mapping[str, float], deviations: Mapping[str, float] | None, style: str) -> str:
    entries = []
    for name, value in values.items():
        deviation = "" if deviations is None else f" ± {deviations.get(name, 0):.2g}"
        # A name, its value and its deviation stay on one line.
        entries.append(f"{name} {value:{style}}{deviation}".replace(" ", _NO_BREAK))
    return "   ".join(entries)


def errors_in_words(rms: float | None, objective: float | None, held_out: float | None) -> str:
    parts = []
    if rms is not None:
        parts.append(f"RMS {rms:.4f} px" + ("" if objective is None else f", sum of squares {objective:.4f}"))
    if held_out is not None:
        parts.append(f"held-out mean {held_out:.4f} px")
    return "; ".join(parts)
