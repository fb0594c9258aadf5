"""Photos and corners that are too few, repeated, set aside or blurred."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....detection import Finding
from ....detection.observations import Severity
from .facts import Facts

# With fewer, no view can be checked against the others.
_FEW_VIEWS = 6
# More than these shares set aside, and what is left may be wrong too.
_MANY_BAD_VIEWS, _MANY_BAD_CORNERS, _MANY_BLURRED = 0.2, 0.1, 1 / 3
# An edge is blurred if it is wider than this many pixels, and than either this share of the diagonal
# or this many times the set's median.
_SHARP_PIXELS, _SHARP_SHARE, _SHARP_RATIO = 2.0, 2.5e-3, 2.5


def count(facts: Facts) -> Iterator[Finding]:
    used, poses = len(facts.everything.corners), facts.poses
    if poses < used:
        shown = "one pose" if poses == 1 else f"{poses} different poses"
        cause = f"The {used} views show only {shown}, and count as that many."
        yield Finding("repeated_views", f"{cause} Move the board between photos.", "note")
    if poses < _FEW_VIEWS:
        cause = f"Only {used} views were used." if poses == used else "So few poses cannot check each other."
        yield Finding("few_views", f"{cause} Take 15 to 30.", "weak")


def set_aside(facts: Facts) -> Iterator[Finding]:
    outcome = facts.everything
    named_with_groups = {int(index) for group in facts.other_cameras for index in group.inputs}
    if bad := outcome.dropped.keys() - named_with_groups:
        cause = f"Set aside for disagreeing with the other views: {facts.names(bad)}."
        severity: Severity = (
            "weak" if len(bad) > _MANY_BAD_VIEWS * (len(bad) + len(outcome.corners)) else "note"
        )
        yield Finding(
            "bad_views",
            f"{cause} Retake them with the same zoom and focus, and the board held still.",
            severity,
        )
    kept = outcome.corners.kept
    if outliers := int((~kept).sum()):
        cause = f"Set aside as outliers: {outliers} of {kept.size} corners."
        remedy = "If they gather in one place, look for glare, shadow or damage there."
        yield Finding(
            "bad_corners", f"{cause} {remedy}", "weak" if outliers > _MANY_BAD_CORNERS * kept.size else "note"
        )


def blur(facts: Facts) -> Iterator[Finding]:
    corners = facts.everything.corners
    widths = {index: facts.observations.views[index].blur for index in corners.inputs.tolist()}
    measured = {index: width for index, width in widths.items() if width is not None}
    if not measured:
        return
    typical = float(np.median(list(measured.values())))
    limit = max(_SHARP_PIXELS, min(_SHARP_SHARE * corners.diagonal, _SHARP_RATIO * typical))
    if blurred := [index for index, width in measured.items() if width > limit]:
        remedy = "Use more light or a tripod, and keep the board where the lens is in focus."
        severity: Severity = "weak" if len(blurred) > _MANY_BLURRED * len(widths) else "note"
        yield Finding("blurred", f"Blurred photos: {facts.names(blurred)}. {remedy}", severity)
