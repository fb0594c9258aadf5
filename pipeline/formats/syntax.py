"""JSON, XML and Python literals to plain values. Nothing in a file is ever run."""

from __future__ import annotations

import ast
import json
import re
import warnings
from collections import Counter
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

from .entry import REPEATED
from .filestorage import as_json, as_xml
from .limits import (
    MAX_BYTES,
    MAX_DEPTH,
    MAX_JSON_GROUPS,
    MAX_JSON_VALUES,
    MAX_LITERAL_LENGTH,
    MAX_VALUES,
)

# No count or size in a camera's file comes near this.
_LONG_INTEGER_DIGITS = 20


class Malformed(Exception):
    """What is wrong with a text, worded to follow the file's name."""


def parse_json(text: str) -> Any:
    check_limit(text.count(","), MAX_JSON_VALUES, "values")
    check_limit(text.count("[") + text.count("{"), MAX_JSON_GROUPS, "lists and groups")
    try:
        return _strict_json(text)
    except Malformed:
        # Only other tools' files may be in OpenCV's dialect.
        if '"format_version"' in text or len(text) > MAX_BYTES:
            raise
        return _strict_json(as_json(text))


def _strict_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_group, parse_int=_integer)
    except json.JSONDecodeError as error:
        if not text[error.pos :].strip() or not text.rstrip().endswith("}"):
            raise Malformed(f"is cut short at line {error.lineno}") from None
        raise Malformed(
            f"is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
        ) from None
    except RecursionError:
        raise Malformed("is nested too deeply") from None


def xml_tree(text: str) -> ElementTree.Element:
    if "<!DOCTYPE" in text:
        raise Malformed("has a document type declaration, which no camera's XML has")
    check_limit(text.count("<"), MAX_VALUES, "tags")
    try:
        return ElementTree.fromstring(as_xml(text).lstrip())
    except ElementTree.ParseError as error:
        raise Malformed(f"is cut short or not valid XML ({error})") from None


def parse_xml(text: str) -> Any:
    """OpenCV's FileStorage: an element holds named elements, a sequence of <_>, or words."""

    def convert(element: ElementTree.Element, depth: int) -> Any:
        check_limit(depth, MAX_DEPTH, "levels of nesting")
        children = [(child.tag, convert(child, depth + 1)) for child in element]
        if children:
            return [value for _, value in children] if children[0][0] == "_" else lenient_group(children)
        words = (element.text or "").split(maxsplit=MAX_VALUES)
        return words[0].strip('"') if len(words) == 1 else words

    return convert(xml_tree(text), 1)


def parse_literal(text: str) -> Any:
    # mrcal keeps its observations in one huge byte string, which we have no use for.
    text = re.sub(r"\bb'[^'\n]*'", "''", text).replace("\xa0", " ")
    check_limit(len(text), MAX_LITERAL_LENGTH, "characters")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text.strip(), mode="eval")
        if isinstance(tree.body, ast.Dict):
            _group((key.value, None) for key in tree.body.keys if isinstance(key, ast.Constant))
        return ast.literal_eval(tree)
    except SyntaxError as error:
        raise Malformed(f"is cut short or not valid at line {error.lineno} ({error.msg})") from None
    except (ValueError, TypeError, OverflowError, RecursionError, MemoryError):
        raise Malformed("holds something other than plain numbers, text and lists") from None


def _group(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    pairs = list(pairs)
    if len(group := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise Malformed(f"gives {str(repeated)[:40]!r} twice, so it is unclear which is meant")
    return group


def lenient_group(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Settings files repeat keys that have nothing to do with the camera, and OpenCV accepts that."""
    group: dict[str, Any] = {}
    for key, value in pairs:
        group[key] = value if key not in group or _are_same(group[key], value) else REPEATED
    return group


def _are_same(first: Any, second: Any) -> bool:
    """Nested values count as different, because aliases can make them too vast to compare."""
    parts = first.values() if isinstance(first, dict) else first if isinstance(first, list) else [first]
    return all(isinstance(part, str) for part in parts) and first == second


def _integer(digits: str) -> int | float:
    """Python refuses to convert a very long integer."""
    return int(digits) if len(digits) < _LONG_INTEGER_DIGITS else float(digits)


def check_limit(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise Malformed(f"is past the limit of {limit:,} {things}")
