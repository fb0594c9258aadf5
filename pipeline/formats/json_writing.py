"""The text of our JSON files: a line for each entry of a group and for each record of a list.

Arrays of numbers take one line. JSON has no numbers that are not finite, so those become text.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np

_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)
_SURROGATE = re.compile(r"[\ud800-\udfff]")
# Most views have the same board points, and spelling numbers out is nearly all of the work.
_ARRAYS_REMEMBERED = 16


def json_text(document: dict[str, Any], spread: Collection[str] = ()) -> str:
    """The records of the lists under the keys `spread` are too long for one line each."""
    return _laid_out(document, spread) + "\n"


def _laid_out(value: Any, spread: Collection[str], indent: str = "", own_key: str = "") -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{_text(key)}: {_laid_out(entry, spread, inner, key)}" for key, entry in value.items()]
        opening, closing = "{}"
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        lines = [_laid_out(entry, (), inner) if own_key in spread else _line(entry) for entry in value]
        opening, closing = "[]"
    else:
        return _line(value)
    body = f",\n{inner}".join(lines)
    return f"{opening}\n{inner}{body}\n{indent}{closing}"


def _line(value: Any) -> str:
    if value is None:
        return "null"
    if isinstance(value, float):
        return float.__repr__(value) if math.isfinite(value) else f'"{json.dumps(value)}"'
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, dict):
        return "{" + ",".join([f"{_text(key)}: {_line(entry)}" for key, entry in value.items()]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_line, value)) + "]"
    if (
        isinstance(value, np.ndarray)
        and value.ndim == 2
        and value.dtype == float
        and np.isfinite(value).all()
    ):
        return _rows(value.tobytes(), value.shape)
    if isinstance(value, np.ndarray | np.generic):
        return _line(value.tolist())
    return _ENCODER.encode(value)


@lru_cache
def _text(text: str) -> str:
    # Half of a surrogate pair, from a file name that is not Unicode, survives only as an escape.
    return _SURROGATE.sub(lambda half: f"\\u{ord(half[0]):x}", _ENCODER.encode(text))


@lru_cache(_ARRAYS_REMEMBERED)
def _rows(content: bytes, shape: tuple[int, int]) -> str:
    row = f"[{','.join(['%r'] * shape[1])}]"
    return f"[{','.join([row] * shape[0])}]" % tuple(np.frombuffer(content).tolist())
