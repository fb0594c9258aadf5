"""The ways in which names may say which photos were taken together."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..inputs.suffixes import PHOTO_SUFFIXES, VIDEO_SUFFIXES

WORD = re.compile(r"[A-Z]?[a-z]+|[^\W\d_]+")
# Longer runs of digits are cut, since Python refuses to read a number of thousands.
_NUMBER = re.compile(r"\d{1,40}")

# So many photos of a camera may be named in another way.
_STRAYS = 2

Keys = dict[str, list[str]]
"""For each camera and each of its names, the name of the instant."""


@dataclass(frozen=True)
class _Scheme:
    """How one camera names its photos. Numbers are counted from the end, where the counter mostly is."""

    stems: list[str]
    numbers: list[list[str]]
    usual_count: int
    varying: list[int]
    """Which numbers differ between the photos, as negative indices."""
    fixed_words: set[str]

    def keys(self, places: Sequence[int], *, with_words: bool = True) -> list[str]:
        keys = []
        for stem, numbers in zip(self.stems, self.numbers, strict=True):
            words = [word for word in WORD.findall(stem) if with_words and word not in self.fixed_words]
            if len(numbers) == self.usual_count:
                numbers = [numbers[place] for place in places if -place <= len(numbers)]
            keys.append("-".join([*words, *numbers]) or stem)
        return keys


def possible_keys(names: Mapping[str, Sequence[str]]) -> Iterator[Keys]:
    """The strictest first: the whole name, all of it that varies, and a counter alone."""
    schemes = {camera: _scheme(own) for camera, own in names.items()}
    yield {camera: scheme.stems for camera, scheme in schemes.items()}
    # A camera that took part in only one take has no varying take number, though the others have.
    anywhere = sorted({place for scheme in schemes.values() for place in scheme.varying})
    yield {camera: scheme.keys(anywhere) for camera, scheme in schemes.items()}
    yield {camera: scheme.keys(scheme.varying) for camera, scheme in schemes.items()}
    for end in (-1, 0):
        keys = {
            camera: scheme.keys([scheme.varying[end]] if scheme.varying else [], with_words=False)
            for camera, scheme in schemes.items()
        }
        if all(len(set(own)) == len(own) for own in keys.values()):
            yield keys


def unpadded(key: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", key.casefold())


def stem_of(name: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    return stem if (dot + suffix).casefold() in PHOTO_SUFFIXES | VIDEO_SUFFIXES else name


def _scheme(names: Sequence[str]) -> _Scheme:
    stems = [stem_of(name) for name in names]
    numbers = [_NUMBER.findall(stem) for stem in stems]
    usual_count = Counter(map(len, numbers)).most_common(1)[0][0] if names else 0
    usual = [index for index, own in enumerate(numbers) if len(own) == usual_count]
    varying = [place for place in range(-usual_count, 0) if len({int(numbers[i][place]) for i in usual}) > 1]
    # Nearly all, so that a stray photo does not make "left" a word that varies.
    words = Counter(word for index in usual for word in set(WORD.findall(stems[index])))
    nearly_all = max(len(usual) - _STRAYS, len(usual) // 2 + 1)
    fixed = {word for word, count in words.items() if count >= nearly_all}
    return _Scheme(stems, numbers, usual_count, varying, fixed)
