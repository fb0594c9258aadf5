"""A rig in a few labelled rows, for the terminal, a repr or a notebook."""

from __future__ import annotations

from collections.abc import Collection

from ...detection import Finding
from ..summary import SummaryRow, accuracy, errors_in_words, finding_in_words, intrinsics_in_words, two_digits
from .record import NO_UNIT, RigRecord, with_deviation


def rig_summary(rig: RigRecord, told: Collection[Finding] = ()) -> list[SummaryRow]:
    """The rows that the rig has values for, without the findings that the user was `told` already."""
    unit, said = rig.unit or NO_UNIT, " ".join(finding.message for finding in rig.findings)
    rows: list[tuple[str, str | None]] = [("Verdict", rig.verdict)]
    rows += [("", finding_in_words(finding)) for finding in rig.findings if finding not in told]
    for index, mount in enumerate(rig.mounts.values()):
        baseline = with_deviation(mount.baseline, mount.baseline_deviation)
        rows.append(("" if index else "Rig", f"{mount.description} The baseline is {baseline} {unit}."))
    rows.append(("Depth", _depth(rig, unit)))
    for name, own in rig.calibrations.items():
        used = sum(view.used for view in own.views)
        views = f", {used} of {len(own.views)} views, RMS {own.rms:.3f} px" if own.rms is not None else ""
        given = ", held as given" if own.views and own.uncertainty is None else ""
        rows.append(("Camera", "{}: {}{}, {}x{}{}".format(name, own.model, given, *own.image_size, views)))
        rows += [("", intrinsics_in_words(own)), ("", accuracy(own))]
    rows += [
        (
            "Also fitted",
            " ".join(effect.description for effect in rig.effects if effect.description not in said),
        ),
        ("Instants", _instants(rig)),
        ("Residuals", errors_in_words(rig.rms, None, rig.held_out)),
    ]
    return [SummaryRow(label, text) for label, text in rows if text]


def _depth(rig: RigRecord, unit: str) -> str | None:
    if not rig.depth_errors:
        return None
    of_rig = ", ".join(f"{two_digits(row.calibration)} at {row.distance:g}" for row in rig.depth_errors)
    matching = ", ".join(two_digits(row.matching) for row in rig.depth_errors)
    return f"In {unit}, a distance may be off by {of_rig}. A quarter pixel of matching noise adds {matching}."


def _instants(rig: RigRecord) -> str | None:
    if not rig.instants:
        return None
    used = sum(bool(instant.cameras) for instant in rig.instants)
    shared = sum(len(instant.cameras) > 1 for instant in rig.instants)
    return f"{used} of {len(rig.instants)} used, {shared} of them seen by two cameras or more"
