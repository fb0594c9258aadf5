"""What can be wrong with a rig besides its cameras. A new check is a function here, listed in `CHECKS`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....detection import Finding
from ....detection.observations import Severity
from ....detection.sets.consistency import listed
from ...record import FittedEffect
from ...solver.blocks.poses import inverted
from ...summary import two_digits
from ...trust.checks.changes import NOTICEABLE
from ..fitting.recipe import RigOutcome
from ..linking.knocks import find_knock
from ..linking.tree import shared_counts, strongest_links
from ..record import Mount
from .given_lenses import fault_of_lens
from .instants import Agreement
from .uncertainty import RigErrors

# With fewer, the instants that link two cameras cannot check each other.
_FEW_SHARED = 5
# More than this share of the shared instants disagree, and what is left may be wrong too.
_MANY_DISAGREE = 0.2
# Shares of the diagonal, for the median disagreement. No hand moves by the second within a frame.
_LOOSE, _UNRELATED = 1e-3, 5e-3
# Deviations of a baseline, as shares of it. Of cameras that all but coincide, a baseline counts as at least
# the third share of the boards' distance.
_UNCERTAIN, _UNDETERMINED, _SHORTEST = 0.01, 0.1, 0.05
_LEFT, _RIGHT = (
    re.compile(rf"(?<![a-z])({side[0]}|(cam|camera)?{side}(cam|camera|eye)?)(?![a-z])", re.I)
    for side in ("left", "right")
)


@dataclass(frozen=True, eq=False)
class RigFacts:
    outcome: RigOutcome
    errors: RigErrors
    agreement: Agreement
    mounts: dict[str, Mount]
    effects: tuple[FittedEffect, ...]
    moment_names: dict[int, str]
    unit: str | None

    @property
    def names(self) -> list[str]:
        return [camera.name for camera in self.outcome.given]


def pairing(facts: RigFacts) -> Iterator[Finding]:
    for name, offset in zip(facts.names, facts.outcome.offsets, strict=True):
        if offset:
            way = "behind" if offset > 0 else "ahead of"
            yield Finding(
                "pairing_offset",
                f"The photos of {name} are numbered {abs(offset)} {way} those "
                f"of {facts.names[0]} that show the same poses, and were paired by the poses. Check how they "
                "were recorded, since other programs will pair them wrongly.",
                "note",
            )


def knocks(facts: RigFacts) -> Iterator[Finding]:
    outcome, agreement = facts.outcome, facts.agreement
    unmended = find_knock(agreement.seen, agreement.gaps) if outcome.options.plain else None
    for knock in (unmended,) if unmended else outcome.knocks:
        before, after = facts.moment_names[knock.last_before], facts.moment_names[knock.first_after]
        others = facts.names[0] if len(facts.names) == 2 else "the other cameras"
        if unmended:
            fate = "A plain fit mixes both states."
        elif knock.is_after_kept:
            fate = "This is the rig as it stood afterwards."
        else:
            fate = "Too few photos followed, so this is the rig as it stood before, which it no longer does."
        yield Finding(
            "rig_moved",
            f"The rig was knocked between {before} and {after}: {facts.names[knock.camera]} moved against "
            f"{others} by {two_digits(knock.degrees)}°, or {two_digits(knock.pixels)} px. {fate} "
            "Fix the cameras firmly, and take the photos again.",
            "weak" if knock.is_after_kept and not unmended else "unusable",
        )


def disagreement(facts: RigFacts) -> Iterator[Finding]:
    agreement, sizes = facts.agreement, facts.outcome.joint.corners.image_sizes
    seen, first = agreement.seen, agreement.gaps.first
    cameras = np.unique(seen.cameras[first]).tolist()
    medians = {
        camera: float(np.median(agreement.pixels[seen.cameras[first] == camera])) for camera in cameras
    }
    shares = {camera: median / float(np.hypot(*sizes[camera])) for camera, median in medians.items()}
    worst = max(shares, key=lambda camera: (shares[camera], camera))
    if shares[worst] > _UNRELATED:
        yield Finding(
            "cameras_disagree",
            f"No one place of {facts.names[worst]} explains the shared photos: they typically disagree by "
            f"{two_digits(medians[worst])} px. Check that photos with one number were taken at one instant, "
            "and that the cameras were fixed to each other.",
            "unusable",
        )
        return
    for code in ("camera_lags", "not_synchronised"):
        if told := [e.description for e in facts.effects if e.code == code and e.pixels > NOTICEABLE]:
            remedy = "That was fitted. Trigger the cameras together, or rest the board for each photo."
            yield Finding(code, " ".join([*told, remedy]), "weak" if shares[worst] > _LOOSE else "note")
    if moments := np.unique(seen.moments[agreement.disagreeing]).tolist():
        sizes_of = agreement.by_moment()
        named = listed([f"{facts.moment_names[m]} ({two_digits(sizes_of.get(m, 0))} px)" for m in moments])
        is_kept = (agreement.disagreeing & ~facts.outcome.joint.apart).any()
        fate = "A plain fit keeps some of them." if is_kept else "Those views serve only their own lenses."
        is_grave = is_kept or len(moments) > _MANY_DISAGREE * len(sizes_of)
        yield Finding(
            "instants_disagree",
            f"The cameras disagree on where the board was at {named}: it moved, or the photos do not belong "
            f"together. {fate}",
            "weak" if is_grave else "note",
        )


def links(facts: RigFacts) -> Iterator[Finding]:
    corners = facts.errors.joint.corners
    counts = shared_counts(corners.cameras, corners.instants, len(facts.names))
    for known, new in strongest_links(counts, facts.names):
        if (count := counts[known, new]) < _FEW_SHARED:
            shared = (
                "one pose of the board, which cannot show whether both number it alike"
                if count == 1
                else f"{count} poses of the board"
            )
            yield Finding(
                "few_shared",
                f"{facts.names[new]} and {facts.names[known]} share only {shared}. "
                "Take 10 or more that both see.",
                "weak",
            )


def baselines(facts: RigFacts) -> Iterator[Finding]:
    joint = facts.errors.joint
    distance = float(np.median(np.linalg.norm(joint.state.poses.values, axis=1))) * joint.corners.frame.size
    for name, mount in facts.mounts.items():
        share = mount.baseline_deviation / max(mount.baseline, _SHORTEST * distance)
        if not share < _UNCERTAIN:
            severity: Severity = "weak" if share < _UNDETERMINED else "unusable"
            yield Finding(
                "baseline_uncertain",
                f"The baseline from {facts.names[0]} to {name} is uncertain by "
                f"{mount.baseline_deviation / mount.baseline:.1%}. Add photos in which the cameras see the "
                "board together, near and tilted.",
                severity,
            )


def known_lenses(facts: RigFacts) -> Iterator[Finding]:
    for camera, (given, alone) in enumerate(zip(facts.outcome.given, facts.outcome.cameras, strict=True)):
        if given.lens and (cause := fault_of_lens(facts.errors.joint, camera, alone)):
            yield Finding(
                "lens_disagrees",
                f"The lens that was given for {given.name} does not suit these photos: {cause}. Check that "
                "it is this camera's, at this focus and zoom, or leave out --lens.",
                "weak",
            )


def swap(facts: RigFacts) -> Iterator[Finding]:
    lefts, rights = (
        [i for i, name in enumerate(facts.names) if side.search(name)] for side in (_LEFT, _RIGHT)
    )
    if len(lefts) != 1 or len(rights) != 1:
        return
    places = facts.outcome.joint.places
    right_in_left = places[lefts[0]] @ inverted(places[rights[0]])
    # Each must see the other on the wrong side, so that one camera mounted upside down is no swap.
    sideways, back = right_in_left[0, 3], inverted(right_in_left)[0, 3]
    if min(-sideways, back) > np.linalg.norm(right_in_left[:3, 3]) / 2:
        left, right = facts.names[lefts[0]], facts.names[rights[0]]
        yield Finding(
            "swapped",
            f"{right} stands to the left of {left}, so the two are probably swapped, or the rig was upside "
            "down. The fit holds for the names as given, but stereo matchers expect the reverse.",
            "note",
        )


def unit(facts: RigFacts) -> Iterator[Finding]:
    if facts.unit is None:
        yield Finding(
            "no_unit",
            "Lengths have no unit: they count the board's squares, or whatever a corner file counts. "
            "Measure a square, and give it as in --square 25mm.",
            "note",
        )


CHECKS = (pairing, knocks, disagreement, links, baselines, known_lenses, swap, unit)
"""In the order in which equally grave findings are told."""
