"""Whether the camera explains the corners."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....detection import Finding
from ....detection.observations import Severity
from ...selection.pattern import split_residuals
from ...solver.ladder import GOOD_FIT
from .facts import Facts

# A named model misfits if its RMS is this many times a flexible one's, and this many pixels more.
_MISFIT, _MISFIT_PIXELS = 1.25, 0.02
# It is unusable at this many times, or if it bends the rays this much differently.
_GROSS_MISFIT, _GROSS_ANGLE = 3, 0.05
# Pixels of RMS, which poor detectors reach on their own.
_LARGE = 1.0
# Pixels from which a pattern counts, since detectors' own bias reaches the first, and is grave.
_LEAST_PATTERN, _GRAVE_PATTERN = 0.1, 0.25
# Shares of the corners, and of the image, that may lie beyond a fold.
_FOLDED_CORNERS, _FOLDED_IMAGE = 0.02, 0.002


def misfits(rms: float, flexible: float) -> bool:
    """Given a lens's RMS, and that of one that suits any."""
    return rms > _MISFIT * flexible + _MISFIT_PIXELS


def residuals(facts: Facts) -> Iterator[Finding]:
    """One finding at most, the most specific."""
    corners, state = facts.outcome.corners, facts.outcome.state
    rms, expected = state.rms(corners), GOOD_FIT * corners.diagonal
    if (rival := facts.rival) and misfits(
        rival.named.rms(rival.corners), flexible := rival.flexible.rms(rival.corners)
    ):
        bent = abs(np.median(rival.named.angles(rival.corners) / rival.flexible.angles(rival.corners)) - 1)
        is_gross = rms > _GROSS_MISFIT * max(expected, flexible) or bent > _GROSS_ANGLE
        cause = f"{facts.camera.model} does not fit this lens: another model's RMS is {flexible:.2f} px."
        yield Finding("model_misfit", f"{cause} Use --model auto.", "unusable" if is_gross else "weak")
        return
    remedy = "Check that the board is flat and still, and that zoom, focus and stabilisation were fixed."
    if rms > max(expected, _LARGE):
        yield Finding(
            "large_errors", f"The errors are large. {remedy}", "unusable" if rms > 10 * expected else "weak"
        )
        remedy = ""
    parts = split_residuals(corners, state)
    is_patterned = parts.pattern > parts.noise or facts.outcome.doubts.noise > 0
    if is_patterned and parts.pattern > _LEAST_PATTERN:
        cause = (
            f"The errors form a pattern of {parts.pattern:.2f} px, beside a noise of {parts.noise:.2f} px, "
            "so something in the photos is not in the fit."
        )
        if facts.outcome.options.plain:
            remedy = "Without --plain, the board's faults and its motion are fitted too."
        severity: Severity = "weak" if parts.pattern > _GRAVE_PATTERN else "note"
        yield Finding("unexplained_errors", f"{cause} {remedy}".strip(), severity)


def folds(facts: Facts) -> Iterator[Finding]:
    corners, limit = facts.outcome.corners, facts.camera.max_angle
    where = f"{facts.camera.model} stops being one-to-one {np.degrees(limit):.1f}° off the axis"
    if beyond := (facts.outcome.state.angles(corners)[corners.kept] > limit).mean():
        cause = f"{where}, inside the photographed area: {beyond:.1%} of the corners have no image."
        severity: Severity = "unusable" if beyond > _FOLDED_CORNERS else "weak"
        yield Finding("fold_in_data", f"{cause} Use another model, or --model auto.", severity)
    elif facts.coverage.masked > _FOLDED_IMAGE:
        cause = f"{where}, so {facts.coverage.masked:.1%} of the image is masked."
        yield Finding("fold_in_image", f"{cause} Add photos with the board in the image's corners.", "weak")
