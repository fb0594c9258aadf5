"""Pairs photos whose names hold the time, which differs a little from camera to camera."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from ..grids.sampling import Floats
from .name_keys import Keys, stem_of

_CALENDAR = re.compile(
    r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)[-_T ]?"
    r"(\d\d)[-_:.h]?(\d\d)[-_:.m]?(\d\d)(?:[-_.,]?(\d{1,9}))?(?!\d)"
)
# Seconds with a fraction, as ROS and TUM write them, or a clock's ticks, as EuRoC does.
_SECONDS = re.compile(r"(?<!\d)(\d{10}(?=[._]\d{3})|\d{1,10}(?=\.\d{3}))[._](\d{3,9})(?!\d)")
_TICKS = re.compile(r"(?<!\d)\d{7,19}(?!\d)")
# Unix time has this many digits of whole seconds, and any more are the fraction.
_UNIX_DIGITS = 10
# In milliseconds, microseconds and nanoseconds.
_UNIX_LENGTHS = (13, 16, 19)
# Of the usual time from one photo to the next. Further apart, the neighbour is nearly as likely a partner.
_TOLERANCE = 1 / 3
# A clock that is set wrong shows in the rhythm of the photos: one shift matches most of them this closely,
# and any other far fewer. Photos at even intervals have no such shift.
_IN_RHYTHM, _MOST, _FAR_FEWER = 0.1, 0.8, 0.7
# Fewer photos match by chance, and every pair of more would take too long.
_FEWEST_FOR_RHYTHM, _MOST_FOR_RHYTHM = 8, 500


@dataclass(frozen=True)
class TimedKeys:
    keys: Keys
    widest: float
    """The largest difference within an instant, as a share of the usual time between photos."""
    resolution: float
    """Of the stamps, as such a share."""
    shifted: list[str]
    """The cameras whose clocks are set differently from the first one's."""


def keys_by_time(names: Mapping[str, Sequence[str]]) -> TimedKeys | None:
    """None unless most of each camera's names hold a time."""
    stamps = {camera: [_stamp(stem_of(name)) for name in own] for camera, own in names.items()}
    times = {camera: np.array([time for _, time in own]) for camera, own in stamps.items()}
    known = {camera: np.sort(own[np.isfinite(own)]) for camera, own in times.items()}
    if any(len(own) < 2 or 2 * len(own) <= len(names[camera]) for camera, own in known.items()):
        return None
    interval = min(float(np.median(np.diff(own))) for own in known.values())
    if interval <= 0:
        return None
    instants: dict[float, str] = {}
    keys, widest, shifted = {}, 0.0, []
    for camera, own in times.items():
        earlier = np.array(sorted(instants))
        if shift := _clock_shift(earlier, known[camera], interval):
            shifted.append(camera)
        keys[camera] = [text for text, _ in stamps[camera]]
        partners = _partners(earlier, own + shift, _TOLERANCE * interval)
        for index, time in enumerate(own + shift):
            if index in partners:
                keys[camera][index] = instants[partners[index]]
                widest = max(widest, abs(time - partners[index]) / interval)
            elif np.isfinite(time):
                instants[time] = keys[camera][index]
    return TimedKeys(keys, widest, max(map(_resolution, known.values())) / interval, shifted)


def _stamp(stem: str) -> tuple[str, float]:
    """The time as written, and in seconds or the clock's ticks. NaN if the name holds none."""
    if match := _CALENDAR.search(stem):
        year, month, day, hour, minute, second = map(int, match.groups()[:6])
        with suppress(ValueError):
            whole = datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
            return match[0], whole + float(f"0.{match[7] or 0}")
    if match := _SECONDS.search(stem):
        return match[0], float(f"{match[1]}.{match[2]}")
    if runs := _TICKS.findall(stem):
        ticks = max(reversed(runs), key=len)
        is_unix = len(ticks) in _UNIX_LENGTHS
        return ticks, float(f"{ticks[:_UNIX_DIGITS]}.{ticks[_UNIX_DIGITS:]}" if is_unix else ticks)
    return stem, np.nan


def _resolution(times: Floats) -> float:
    """1 for whole seconds or ticks. A fraction is as good as exact."""
    return float((times % 1 == 0).all())


def _partners(earlier: Floats, times: Floats, tolerance: float) -> dict[int, float]:
    """For each of `times` that has one, its partner among the sorted `earlier`. The closest come first."""
    if not len(earlier):
        return {}
    nearest = earlier[np.searchsorted((earlier[1:] + earlier[:-1]) / 2, times)]
    gaps = np.abs(nearest - times)
    owners: dict[float, int] = {}
    for index in np.argsort(gaps)[: np.count_nonzero(gaps <= tolerance)].tolist():
        owners.setdefault(nearest[index], index)
    return {index: time for time, index in owners.items()}


def _clock_shift(earlier: Floats, times: Floats, interval: float) -> float:
    fewer, more = sorted((len(earlier), len(times)))
    if fewer < _FEWEST_FOR_RHYTHM or more > _MOST_FOR_RHYTHM:
        return 0.0
    tolerance = max(_IN_RHYTHM * interval, _resolution(times) / 2)
    shifts = np.sort((earlier[:, None] - times).ravel())
    matches = np.searchsorted(shifts, shifts + 2 * tolerance, side="right") - np.arange(len(shifts))
    start = int(matches.argmax())
    best = float(np.median(shifts[start : start + matches[start]]))
    rival = matches[np.abs(shifts - best) > interval / 2 + tolerance].max(initial=0)
    is_clear = matches[start] >= _MOST * fewer and rival <= _FAR_FEWER * matches[start]
    return best if is_clear and abs(best) > _TOLERANCE * interval else 0.0
