"""Whether the boards' poses determine the camera."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....detection import Finding
from ..focal import FACTOR, fits_at_other_focal, lacks_perspective, largest_tilt, tilt_spread
from .facts import TILT, Facts

# Degrees between the two boards whose planes differ most. Below the second, noise alone could give it.
_VARIED, _ALIKE = 20, 6
# Degrees from the sensor's plane within which a board counts as facing the camera.
_FACING = 12
# Deviations of the focal length. At the second, two of them are a tenth of it.
_UNCERTAIN, _UNDETERMINED = 0.01, 0.05
# Shares of the diagonal: the median expected error over the image, and its RMS where the boards were.
_UNCERTAIN_IMAGE, _USELESS = 0.002, 0.02
_COVERED, _MOST_GAPS = 0.6, 2


def perspective(facts: Facts) -> Iterator[Finding]:
    """One finding at most: the cause if it can be named, with the doubt that follows from it."""
    corners, state = facts.outcome.corners, facts.outcome.state
    # What the focal length changes by is a finding of its own, with another cure.
    doubt = float(np.sqrt(np.maximum(facts.errors.scale**2 - facts.zoom**2, 0)))
    is_undetermined = not doubt < _UNDETERMINED or (
        not facts.is_backed and fits_at_other_focal(corners, state)
    )
    given = [*corners.inputs, *facts.outcome.dropped]
    if is_undetermined and lacks_perspective([facts.observations.views[index] for index in given]):
        yield Finding(
            "no_perspective",
            "Tilted boards look no larger at their near edge than at their far one, as through a telecentric "
            "lens. Such a lens has no focal length to find. Use a tool that has an orthographic model, or if "
            "the lens is merely very long, bring a larger board closer.",
            "unusable",
        )
        return
    spread, tilt = np.ceil([tilt_spread(state), largest_tilt(state)])
    advice = TILT
    if spread <= _VARIED:
        code, cause = "views_alike", f"The views are too alike: their tilts differ by {spread:.0f}° at most."
        if tilt < _FACING:
            code, cause = "views_face_camera", f"Every board faces the camera, to within {tilt:.0f}°."
        yield Finding(
            code, f"{cause} {TILT}", "unusable" if spread <= _ALIKE and not facts.is_backed else "weak"
        )
        advice = "Let the board fill much of the image."
    if is_undetermined:
        off = FACTOR - 1 if doubt < _UNDETERMINED or not 2 * doubt < FACTOR - 1 else 2 * doubt
        cause = f"The photos do not determine the focal length: it may be {off:.0%} off or more."
        yield Finding("focal_undetermined", f"{cause} {advice}", "unusable")
    elif doubt > _UNCERTAIN:
        yield Finding(
            "focal_uncertain", f"The focal length is uncertain by {doubt:.1%}. Add photos. {advice}", "weak"
        )


def coverage(facts: Facts) -> Iterator[Finding]:
    found = facts.coverage
    if found.share < _COVERED or len(found.gaps) > _MOST_GAPS:
        is_whole = found.visible.inner == 0 and np.isinf(found.visible.outer)
        area = "the image" if is_whole else "what the lens sees"
        cause = f"The boards cover {found.share:.0%} of {area}, and the rest is extrapolated."
        places = ", ".join(found.gaps[:4]) or found.emptiest
        yield Finding(
            "uncovered", f"{cause} Add photos with the board, cropped if need be, at the {places}.", "weak"
        )


def uncertainty(facts: Facts) -> Iterator[Finding]:
    diagonal = facts.outcome.corners.diagonal
    remedy = "Add photos, closer to the board and tilted."
    at_boards = facts.errors.uncertainty.at_boards
    if at_boards is None or not at_boards < _USELESS * diagonal:
        yield Finding(
            "uncertain", f"The camera is uncertain even where the boards were. {remedy}", "unusable"
        )
    elif facts.errors.median > _UNCERTAIN_IMAGE * diagonal:
        cause = f"Over half of the image, the camera may be off by more than {facts.errors.median:,.1f} px."
        yield Finding("uncertain", f"{cause} {remedy}", "weak")
