"""The cameras' own findings as the rig tells them, with the cameras named and nothing said twice."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ....detection import Finding
from ....detection.observations import Severity
from ...trust.assessment import Assessment

# Every camera makes these in nearly the same words.
_OF_THE_BOARD = {"board_stretch", "board_flexes"}


def of_cameras(cameras: Mapping[str, Assessment]) -> Iterator[Finding]:
    alike: dict[tuple[str, Severity | None], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, assessment in cameras.items():
        for finding in assessment.findings:
            alike[finding.code, finding.severity][finding.message].append(name)
    for (code, severity), holders in alike.items():
        messages = [next(iter(holders))] if code in _OF_THE_BOARD else _named(holders)
        yield from (Finding(code, message, severity) for message in messages)


def _named(holders: Mapping[str, list[str]]) -> list[str]:
    """Each message after its cameras' names. Those that all end in the same remedy become one."""
    named = [f"{', '.join(names)}: {message}" for message, names in holders.items()]
    remedy = " " + re.split(r"(?<=\.) (?=[A-Z])", named[0])[-1]
    if not all(message.endswith(remedy) for message in named):
        return named
    return [" ".join(message.removesuffix(remedy) for message in named) + remedy]
