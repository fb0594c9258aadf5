"""Sorts every view of every camera into an instant."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from ..errors import DetectionError
from ..inputs.paths import unique_names
from ..observations import Observations
from ..rig_observations import Instant
from ..sets.assembly import FURTHER_BOARD
from ..sets.tasks import array_name
from .pairing import (
    Pairing,
    by_equal_names,
    by_names_or_position,
    by_position,
    by_varying_part,
    unequal_counts,
)


@dataclass(frozen=True)
class Origins:
    """What the views do not tell about where they came from."""

    searched: Collection[str] = ()
    """The cameras whose views were found in photos and videos just now."""
    unnamed: Collection[str] = ()
    """The cameras whose views were points in memory."""
    are_halves: bool = False
    """Whether the cameras are the two halves of the same frames."""
    frames: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each camera, by their names, the instants of its video frames."""


@dataclass
class _Photos:
    """Of one camera. A photo that shows only further boards has a name, but no view."""

    names: list[str] = field(default_factory=list)
    views: list[int | None] = field(default_factory=list)


def instants_of(cameras: Mapping[str, Observations], origins: Origins) -> Pairing:
    stills, frames = {}, {}
    for camera, seen in cameras.items():
        is_searched, own_instants = camera in origins.searched, origins.frames.get(camera, {})
        stills[camera], frames[camera] = _photos(seen, is_searched, own_instants)
    stills = {camera: own for camera, own in stills.items() if own.names}
    frames = {camera: own for camera, own in frames.items() if own.names}
    if stills and frames and not stills.keys() & frames.keys():
        # Some cameras have only video, and others none: frame numbers are all that can link them.
        both = {camera: (stills | frames)[camera] for camera in cameras if camera in stills | frames}
        pairings = [_of_views(by_varying_part(_names(both)), both)]
    else:
        pairings = [
            _of_views(_paired(_names(stills), origins), stills),
            _of_views(by_equal_names(_names(frames)), frames),
        ]
    instants = [instant for pairing in pairings for instant in pairing.instants]
    placed = {pair for instant in instants for pair in instant.views.items()}
    for camera, seen in cameras.items():
        instants += [
            Instant(v.name, {camera: i}) for i, v in enumerate(seen.views) if (camera, i) not in placed
        ]
    names = unique_names([instant.name for instant in instants])
    return Pairing(
        [replace(instant, name=name) for instant, name in zip(instants, names, strict=True)],
        tuple(finding for pairing in pairings for finding in pairing.findings),
    )


def _photos(seen: Observations, is_searched: bool, instants: Mapping[str, str]) -> tuple[_Photos, _Photos]:
    """The stills and the frames. A photo's further boards may be any, so they stay alone."""
    stills, frames, last = _Photos(), _Photos(), None
    for index, view in enumerate(seen.views):
        name = FURTHER_BOARD.sub("", view.name) if is_searched or view.source else view.name
        if name == view.name or name != last:
            photos = frames if name in instants else stills
            photos.names.append(instants.get(name, name))
            photos.views.append(index if name == view.name else None)
        last = name
    return stills, frames


def _paired(names: dict[str, list[str]], origins: Origins) -> Pairing:
    if len(names) < 2 or origins.are_halves:
        return by_equal_names(names)
    if any(camera in origins.unnamed or _are_arrays(own) for camera, own in names.items()):
        if counts := unequal_counts(names):
            raise DetectionError(
                f"Images and points in memory are paired by position, but {counts}. Where a camera missed "
                "an instant, put None for its image, or empty arrays for its points."
            )
        return by_position(names, "Images and points in memory have no names")
    if all(camera in origins.searched for camera in names):
        return by_names_or_position(names, "photos")
    equal = by_equal_names(names)
    # Photos beside corner files are named in their own way, even if the corner files agree among themselves.
    return equal if equal.links and not origins.searched else by_varying_part(names)


def _are_arrays(names: list[str]) -> bool:
    return all(name == array_name(index) for index, name in enumerate(names))


def _names(photos: Mapping[str, _Photos]) -> dict[str, list[str]]:
    return {camera: own.names for camera, own in photos.items()}


def _of_views(pairing: Pairing, photos: Mapping[str, _Photos]) -> Pairing:
    """With indices into the cameras' views, in place of their photos."""
    instants = []
    for instant in pairing.instants:
        views = {camera: photos[camera].views[index] for camera, index in instant.views.items()}
        if shown := {camera: view for camera, view in views.items() if view is not None}:
            instants.append(Instant(instant.name, shown))
    return replace(pairing, instants=instants)
