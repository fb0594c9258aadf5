"""YAML to plain values. It stands apart from the other kinds, so that only such a file waits for PyYAML."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import yaml

from .filestorage import as_yaml
from .limits import MAX_ALIASES, MAX_DEPTH, MAX_VALUES
from .syntax import Malformed, check_limit, lenient_group

# YAML forbids these even in a comment, where a guessed code page can leave them.
_UNPRINTABLE = re.compile(r"[\x01-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def parse_yaml(text: str) -> Any:
    """Every scalar stays text, and tags such as !!opencv-matrix are passed over."""
    # Editors put tabs where YAML allows only spaces.
    tidy = as_yaml(_UNPRINTABLE.sub("?", text).replace("\xa0", " ").replace("\t", "  "))
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        documents = _build(yaml.parse(tidy, loader))
    except yaml.YAMLError as error:
        # Newer releases of libyaml read ahead, and may meet their own limit before we meet ours.
        if "nesting depth" in str(error):
            check_limit(MAX_DEPTH + 1, MAX_DEPTH, "levels of nesting")
        tabs = "; tabs mixed with spaces may be the cause" if "\t" in text else ""
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1} ({getattr(error, 'problem', '')})" if mark else ""
        raise Malformed(f"is cut short or not valid YAML{where}{tabs}") from None
    # OpenCV starts another document each time it appends to a file.
    groups = [document for document in documents if isinstance(document, dict)]
    return lenient_group(pair for group in groups for pair in group.items())


def _build(events: Iterable[yaml.Event]) -> list[Any]:
    """The documents of a YAML stream. Building them here stops at a limit, where a loader would run on."""
    documents: list[Any] = []
    open_lists: list[tuple[list[Any], str | None]] = [(documents, None)]
    anchors: dict[str | None, Any] = {}
    aliases = 0
    for count, event in enumerate(events):
        check_limit(count, MAX_VALUES, "values")
        anchor = getattr(event, "anchor", None)
        if isinstance(event, yaml.CollectionStartEvent):
            check_limit(len(open_lists), MAX_DEPTH, "levels of nesting")
            open_lists.append(([], anchor))
            continue
        value: Any
        if isinstance(event, yaml.AliasEvent):
            check_limit(aliases := aliases + 1, MAX_ALIASES, "aliases")
            if anchor not in anchors:
                raise Malformed(f"uses the alias *{anchor} before it is defined")
            value = anchors[anchor]
        elif isinstance(event, yaml.ScalarEvent):
            value = event.value
        elif isinstance(event, yaml.CollectionEndEvent):
            value, anchor = open_lists.pop()
            if isinstance(event, yaml.MappingEndEvent):
                pairs = zip(value[::2], value[1::2], strict=True)
                value = _merged(lenient_group((key, entry) for key, entry in pairs if type(key) is str))
        else:
            continue
        anchors[anchor] = value
        open_lists[-1][0].append(value)
    return documents


def _merged(group: dict[Any, Any]) -> dict[Any, Any]:
    inherited = group.pop("<<", None)
    return inherited | group if isinstance(inherited, dict) else group
