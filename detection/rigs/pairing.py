"""Decides from their names which photos were taken together."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..errors import DetectionError
from ..inputs.paths import natural_order
from ..observations import Finding
from ..rig_observations import Instant
from ..sets.consistency import listed
from .name_keys import Keys, possible_keys, stem_of, unpadded
from .time_stamps import TimedKeys, keys_by_time

Names = Mapping[str, Sequence[str]]

# So many of `possible_keys` use all that varies in a name.
_WHOLE_NAME_WAYS = 3
# Of the usual time between photos. Clocks that differ by chance seldom come this close every time.
_CLOSE_TIMES = 0.1


@dataclass(frozen=True)
class Pairing:
    instants: list[Instant]
    """In the order of their names. Their indices are into each camera's names."""
    findings: tuple[Finding, ...] = ()

    @property
    def links(self) -> int:
        return sum(len(instant.views) - 1 for instant in self.instants)


def by_equal_names(names: Names) -> Pairing:
    return Pairing(_instants({camera: list(own) for camera, own in names.items()}, exact=True))


def by_varying_part(names: Names) -> Pairing:
    """In the way that pairs the most photos, and of equally good ways in the strictest."""
    pairings = [Pairing(_instants(keys)) for keys in possible_keys(names)]
    if timed := keys_by_time(names):
        by_time = Pairing(_instants(timed.keys), (_time_finding(timed),))
        # Times that agree closely are surer than a counter, which a dropped photo puts out of step.
        are_close = max(timed.widest, timed.resolution) < _CLOSE_TIMES
        is_sure = are_close and 2 * by_time.links > max(own.links for own in pairings)
        pairings = [*(pairings[:_WHOLE_NAME_WAYS] if is_sure else pairings), by_time]
    return max(pairings, key=lambda pairing: pairing.links)


def by_names_or_position(names: Names, things: str) -> Pairing:
    """For files. Each camera may count from a number of its own, and then only their order is left."""
    pairing = by_varying_part(names)
    if pairing.links or len(names) < 2:
        return pairing
    if all(len(own) == 1 for own in names.values()):
        return by_position(names, f"The {things} are one for each camera")
    examples = " and ".join(f"{camera}'s {own[0]}" for camera, own in list(names.items())[:2])
    cause = f"The names of the {things}, such as {examples}, share no number or time"
    counts = unequal_counts(names)
    if not counts:
        return by_position(names, cause)
    raise DetectionError(
        f"{cause}, and their order cannot pair them either: {counts}. "
        "Give those that were taken together the same number."
    )


def unequal_counts(names: Names) -> str:
    """How many each camera has, for a message. Empty if all have equally many."""
    if len({len(own) for own in names.values()}) == 1:
        return ""
    return ", ".join(f"{camera} has {len(own)}" for camera, own in names.items())


def by_position(names: Names, cause: str) -> Pairing:
    """The cameras have equally many names."""
    first = next(iter(names.values()))
    instants = [Instant(stem_of(name), dict.fromkeys(names, index)) for index, name in enumerate(first)]
    message = (
        f"{cause}, so they were paired by position: the first of each camera, then the second, and so on. "
        "That is right only if no camera missed an instant."
    )
    return Pairing(instants, (Finding("paired_by_position", message),))


def _instants(keys: Keys, *, exact: bool = False) -> list[Instant]:
    """A camera's second photo with some key, such as the same one in another format, stands alone."""
    instants: dict[tuple[str, str, int], Instant] = {}
    for camera, own in keys.items():
        seen: Counter[str] = Counter()
        for index, key in enumerate(own):
            plain = key if exact else unpadded(key)
            identity = (plain, camera if seen[plain] else "", seen[plain])
            instants.setdefault(identity, Instant(key, {})).views[camera] = index
            seen[plain] += 1
    return sorted(instants.values(), key=lambda instant: _in_time(instant.name))


def _in_time(name: str) -> tuple[object, ...]:
    """Frames from before the first camera's video began have negative numbers."""
    take, mark, frame = name.rpartition("#")
    if mark and re.fullmatch(r"-?\d{1,18}", frame):
        return natural_order(take), int(frame)
    return natural_order(name), 0


def _time_finding(timed: TimedKeys) -> Finding:
    message = (
        "The photos were paired by the times in their names, which differ within an instant by up to "
        f"{timed.widest:.0%} of the usual time between photos."
    )
    if timed.shifted:
        message += f" The clock of {listed(timed.shifted)} is set differently, which was allowed for."
    return Finding("paired_by_time", f"{message} Unless the cameras share a trigger, hold the board still.")
