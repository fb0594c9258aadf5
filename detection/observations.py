"""What detection hands on: board points and their pixels, view by view."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .inputs.halves import Half

Severity = Literal["note", "weak", "unusable"]


@dataclass(frozen=True, eq=False)
class View:
    """One input photo or frame. A view that was left out has a `reason` and no corners.

    Attributes:
        name: The file's name, with as many folders as it takes to tell it from the others.
        board_points: (n, 3) positions on the board, in `Observations.unit`.
        pixels: (n, 2) positions in sensor orientation; the centre of the top-left pixel is (0, 0).
        reason: Why the view was left out, or None if it was not.
        source: Path of the photo or video, where there is one.
        frame: Index of the frame, for a video.
        orientation: The EXIF orientation tag, which is recorded and never applied.
        blur: Width of the board's edges as a Gaussian sigma in pixels, where it was measured.
        anchored: False if the board points may be shifted against the print, as in a cropped checkerboard.
        ambiguous: True if the pattern does not fix the numbering: it may be shifted, or turned about
            the centre.
        half: "left", "right", "top" or "bottom" if the view is that half of its source, as one eye of a
            stereo camera is. `pixels` count from the half's own corner.

    Example:
        >>> from lenswright.detection import detect
        >>> (view,) = detect("images/rendered01.jpg", square="25mm").views
        >>> view
        <View 'rendered01.jpg': 54 corners>
        >>> view.board_points[1].tolist()
        [25.0, 0.0, 0.0]
    """

    name: str
    board_points: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 3)))
    pixels: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 2)))
    reason: str | None = None
    source: str | None = None
    frame: int | None = None
    orientation: int = 1
    blur: float | None = None
    anchored: bool = True
    ambiguous: bool = False
    half: Half | None = None

    def __repr__(self) -> str:
        outcome = f"left out, {self.reason}" if self.reason else f"{len(self.pixels):,} corners"
        return f"<View {self.name!r}: {outcome}>"


@dataclass(frozen=True)
class Finding:
    """Something the user should know.

    Attributes:
        code: A name for programs to test, which stays the same from release to release.
        message: The cause and the remedy, for people to read.

    Example:
        >>> from lenswright.detection import detect
        >>> (finding,) = detect("images/rendered12.jpg", board="8x5").findings
        >>> finding.code
        'board_size'
        >>> finding.message
        'The photos show a board of 9x6, not 8x5, so 9x6 was used. Check --board.'
    """

    code: str
    message: str
    severity: Severity | None = field(default=None, compare=False)
    """The worst verdict that it allows, or "note" if it only informs. None until a verdict is given."""


@dataclass(frozen=True, eq=False)
class Observations:
    """What a set of photos shows of a board. `calibrate` takes it in place of the photos.

    Attributes:
        image_size: (width, height) in pixels.
        views: One for each input, in order, including those that were left out.
        board: The target as `--board` would name it, where known.
        unit: Unit of the board points, such as "mm"; None if the scale is unknown.
        findings: What was noticed about the set.

    Example:
        >>> from lenswright.detection import detect
        >>> detect("images/rendered0[12].jpg", square="25mm")
        <Observations: 108 corners in 2 of 2 views, 1024x768 pixels, board 9x6, unit mm>
    """

    image_size: tuple[int, int]
    views: tuple[View, ...]
    board: str | None = None
    unit: str | None = None
    findings: tuple[Finding, ...] = ()

    def __repr__(self) -> str:
        used = [len(view.pixels) for view in self.views if not view.reason]
        codes = dict.fromkeys(finding.code for finding in self.findings)
        facts = [
            f"{sum(used):,} corners in {len(used):,} of {len(self.views):,} views",
            "{}x{} pixels".format(*self.image_size),
        ]
        optional = {"board": self.board, "unit": self.unit, "findings": " ".join(codes)}
        facts += [f"{label} {value}" for label, value in optional.items() if value]
        return f"<Observations: {', '.join(facts)}>"
