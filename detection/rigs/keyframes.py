"""Chooses the instants of a rig's videos: those that link the cameras, and then more for each lens."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations, compress

import numpy as np

from ..sets.keyframes import MAX_FRAMES, are_sharp, merits_of, most_varied, outlines_of
from ..sets.shots import Shot

# Each pair of cameras gets at least so many instants, if it has them, and blurred ones rather than fewer.
_FEWEST_LINKS = 10

Frames = dict[str, dict[int, Shot]]
"""For each camera, its frames by tick."""


def choose_instants(frames: Frames, *, keep_all: bool = False) -> Frames:
    """The same ticks in every camera, also where it shows no board or a blurred one, which is left out.

    `keep_all` is for consecutive frames, from which the fit can tell how far one camera lags behind another.
    """
    seen = {camera: {t: s for t, s in own.items() if s.sightings} for camera, own in frames.items()}
    usable = {
        camera: set(compress(own, are_sharp(list(own.values())))) if own else set()
        for camera, own in seen.items()
    }
    _admit_blurred_links(seen, usable)
    chosen: set[int] = set().union(*usable.values()) if keep_all else set()
    links = max(_FEWEST_LINKS, MAX_FRAMES // max(1, len(frames) - 1))
    # The weakest links choose first, and what they choose counts for the others too.
    for pair in sorted(combinations(frames, 2), key=lambda pair: len(usable[pair[0]] & usable[pair[1]])):
        chosen |= _topped_up(chosen, {camera: seen[camera] for camera in pair}, usable, links)
    for camera in frames:
        chosen |= _topped_up(chosen, {camera: seen[camera]}, usable, MAX_FRAMES)
    return {camera: _only(chosen, own, usable[camera]) for camera, own in frames.items()}


def _only(chosen: set[int], frames: dict[int, Shot], usable: set[int]) -> dict[int, Shot]:
    kept = {}
    for tick in sorted(chosen & frames.keys()):
        is_blurred = frames[tick].sightings and tick not in usable
        kept[tick] = frames[tick].left_out("blurred by motion") if is_blurred else frames[tick]
    return kept


def _admit_blurred_links(seen: Frames, usable: dict[str, set[int]]) -> None:
    for first, second in combinations(seen, 2):
        sharp = usable[first] & usable[second]
        blurred = sorted((seen[first].keys() & seen[second].keys()) - sharp)
        merits = merits_of([seen[first][t] for t in blurred]) * merits_of([seen[second][t] for t in blurred])
        for index in np.argsort(-merits)[: max(0, _FEWEST_LINKS - len(sharp))]:
            usable[first].add(blurred[index])
            usable[second].add(blurred[index])


def _topped_up(chosen: set[int], seen: Frames, usable: Mapping[str, set[int]], count: int) -> set[int]:
    """The ticks that serve all the cameras of `seen`: those already chosen, and more up to `count`."""
    ticks = sorted(set.intersection(*(usable[camera] for camera in seen)))
    if not ticks:
        return set()
    shots = [[own[tick] for tick in ticks] for own in seen.values()]
    witnesses = np.array([sum(tick in own for own in usable.values()) for tick in ticks])
    merits = witnesses * np.mean([merits_of(own) for own in shots], axis=0)
    taken = [index for index, tick in enumerate(ticks) if tick in chosen]
    outlines = np.hstack([outlines_of(own) for own in shots])
    return {ticks[index] for index in most_varied(outlines, merits, count, taken)}
