"""A calibration in a few lines, for the terminal."""

from __future__ import annotations

import shutil
import textwrap
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..result import Calibration

_LABEL = 12


def summarise(result: Calibration) -> str:
    camera, observations = result.camera, result.observations
    deviations = result.uncertainty.deviations if result.uncertainty else {}

    def values(names: list[str], numbers: list[float], style: str) -> str:
        # The no-break spaces keep a name, its value and its deviation on one line.
        return "   ".join(
            f"{name} {number:{style}} ± {deviations.get(name, 0):.2g}".replace(" ", "\xa0")
            for name, number in zip(names, numbers, strict=True)
        )

    used = [view for view in result.views if view.used]
    corners = sum(view.corners - len(view.outliers) for view in used)
    board = f", board {observations.board}" if observations and observations.board else ""
    shape = f"; fitted {result.board_shape.description}" if result.board_shape else ""
    intrinsics = ["fx", "fy", "cx", "cy", *(["skew"] if "skew" in deviations else [])]
    rows = [
        ("Views", f"{len(used)} of {len(result.views)} used, {corners} corners{board}{shape}"),
        ("Model", "{}, {}x{}".format(camera.model, *camera.image_size)),
        ("", result.choice),
        ("Intrinsics", values(intrinsics, [getattr(camera, name) for name in intrinsics], ".2f")),
        ("Distortion", values(list(camera.coefficient_names), list(camera.coefficients), ".5g")),
        (
            "Error",
            f"RMS {result.rms:.4f} px, J {result.objective:.4f}; held-out mean {result.held_out:.4f} px",
        ),
        ("Verdict", result.verdict),
        *(
            ("", f"- {f.message}")
            for f in result.findings
            if not (observations and f in observations.findings)
        ),
        ("Next photo", result.next_photo if result.verdict != "good" else None),
    ]
    return "\n".join(_labelled(label, text) for label, text in rows if text)


def _labelled(label: str, text: str) -> str:
    width = min(max(shutil.get_terminal_size((110, 0)).columns, 60), 110)
    indent = " " * (_LABEL + 2 * text.startswith("- "))
    wrapper = textwrap.TextWrapper(
        width, label.ljust(_LABEL), indent, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(text).replace("\xa0", " ")
