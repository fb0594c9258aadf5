"""The names of the files that stand beside an output: its draft, and what it displaced."""

from __future__ import annotations

import os
from pathlib import Path

# The limit of common file systems.
_MAX_NAME_BYTES = 255
# Anything longer is a part of the name that happens to follow a dot.
_LONGEST_ENDING = 16


def hidden_name(path: Path) -> str:
    """A name that no file has, with the ending of `path`, by which writers choose their format."""
    return f".{os.urandom(16).hex()}{_ending(path)}"


def labelled(path: Path, label: str) -> Path:
    """From scale.png to scale.LABEL.png, which opens in the same program."""
    ending = _ending(path)
    stem, tail = path.name.removesuffix(ending), f".{label}{ending}"
    while len(os.fsencode(stem + tail)) > _MAX_NAME_BYTES:
        stem = stem[:-1]
    return path.with_name(stem + tail)


def _ending(path: Path) -> str:
    """The suffix, and for a compressed file also the one that says what is inside."""
    ending = "".join(path.suffixes[-2:]) if path.suffix.lower() == ".gz" else path.suffix
    return ending if len(ending) <= _LONGEST_ENDING else ""
