"""What changed between the photos, and what was fitted that the user could avoid."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....detection import Finding
from ...effects import wander
from ...effects.proportions import MISDECLARED
from ...selection.groups import Group
from .facts import Facts

# Zooming moves the centre too, but by far less than it moves the image's corners.
_CENTRE_OF_ZOOM = 0.5
NOTICEABLE = 0.05
"""An effect that moves the corners by less than this many pixels may be the detector's bias.
It is listed, but is no finding."""
# Cells and pixels this close to square are ordinary.
_ORDINARY_CELLS, _ORDINARY_PIXELS = 1e-3, 5e-3


def cameras(facts: Facts) -> Iterator[Finding]:
    if not facts.other_cameras:
        return
    first = replace(
        facts.everything.groups[0], focal=facts.camera.fx, centre=(facts.camera.cx, facts.camera.cy)
    )
    others = " ".join(
        f"Set aside, with {group}: {facts.names(group.inputs)}." for group in facts.other_cameras
    )
    split = f"{len(first.inputs)} views have {first}, and this camera is theirs. {others}"
    if any(_is_another_camera(facts, first, group) for group in facts.other_cameras):
        remedy = "Calibrate each camera from its own photos, or all together with `lenswright rig`."
        yield Finding(
            "several_cameras", f"The photos come from more than one camera. {split} {remedy}", "weak"
        )
    else:
        remedy = "Lock the zoom and the focus, and calibrate each setting from its own photos."
        yield Finding("focal_changes", f"The zoom or the focus changed. {split} {remedy}", "weak")


def upside_down(facts: Facts) -> Iterator[Finding]:
    if inputs := facts.everything.upside_down:
        cause = f"Stored upside down against the others, and turned back: {facts.names(inputs)}."
        yield Finding(
            "upside_down", f"{cause} The camera holds for photos that stand as the others do.", "note"
        )


def wandering(facts: Facts) -> Iterator[Finding]:
    corners, state = facts.outcome.corners, facts.outcome.state
    typical = "This camera is the typical one, and its uncertainty holds the range."
    cures = {
        "focal_changes": "The likely cause is autofocus: lock the focus and the zoom.",
        "centre_moves": "The likely cause is image stabilisation: switch it off.",
    }
    sizes = dict(zip(cures, wander.scatter_in_pixels(corners, state), strict=True))
    for effect in facts.effects:
        if sizes.get(effect.code, 0) > wander.MATERIAL * corners.diagonal and effect.pixels > NOTICEABLE:
            yield Finding(effect.code, f"{effect.description} {typical} {cures[effect.code]}", "weak")


def fitted(facts: Facts) -> Iterator[Finding]:
    for effect in facts.effects:
        advice = None
        if effect.code == "rolling_shutter" and effect.pixels > NOTICEABLE:
            advice = "That was fitted; holding camera and board still gives a surer result."
        elif effect.code == "board_flexes" and effect.pixels > NOTICEABLE:
            advice = "That was fitted; a stiff board gives a surer result."
        elif (
            effect.code == "board_stretch"
            and (odd := abs(effect.values["cell_aspect"] - 1)) > _ORDINARY_CELLS
        ):
            advice = "That was fitted; " + (
                "check the board's stated size." if odd > MISDECLARED else "printers do this."
            )
        elif effect.code == "pixel_aspect" and abs(effect.values["pixel_aspect"] - 1) > _ORDINARY_PIXELS:
            advice = "Resizing, older video and anamorphic lenses do this. Otherwise use --pixel-aspect 1."
        if advice:
            yield Finding(effect.code, f"{effect.description} {advice}", "note")


def _is_another_camera(facts: Facts, first: Group, other: Group) -> bool:
    by_zoom = abs(other.focal / first.focal - 1) * facts.outcome.corners.diagonal / 2
    by_centre = float(np.hypot(*np.subtract(other.centre, first.centre)))
    # Names are a hint, which halves what the centres must show.
    return by_centre > _CENTRE_OF_ZOOM * by_zoom / (2 if _are_named_apart(facts, first, other) else 1)


def _are_named_apart(facts: Facts, first: Group, other: Group) -> bool:
    """As left01 and right01 are."""
    views = facts.observations.views
    ours, theirs = ({re.sub(r"\d+", "", views[i].name) for i in group.inputs} for group in (first, other))
    return len(ours) == len(theirs) == 1 and ours != theirs
