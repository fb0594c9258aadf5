"""The cameras' own findings as the rig tells them: one for each cause, with the cameras named."""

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
        yield Finding(code, next(iter(holders)) if code in _OF_THE_BOARD else _joined(holders), severity)


def _joined(holders: Mapping[str, list[str]]) -> str:
    """Each message after its cameras' names. A last sentence that all share, the remedy, comes once."""
    sentences = [re.split(r"(?<=\.) (?=[A-Z])", message) for message in holders]
    remedy = (
        sentences[0][-1:] if all(len(own) > 1 and own[-1] == sentences[0][-1] for own in sentences) else []
    )
    causes = [" ".join(own[: len(own) - len(remedy)]) for own in sentences]
    named = [f"{', '.join(names)}: {cause}" for names, cause in zip(holders.values(), causes, strict=True)]
    return " ".join([*named, *remedy])
