"""Targets whose points all look alike, so that the numbering must come from the pattern's outline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, product
from typing import ClassVar, Self

import numpy as np

from ..errors import DetectionError
from ..grids.grid import Cells, Mask
from ..grids.sampling import Floats
from ..observations import Finding
from .gaps import same_gap
from .sighting import Sighting
from .sizing import Span, fits, in_order, settle_span, solid_part, span_of
from .target import NumberedView, Numbering, Target, on_plane

QUARTER_TURNS = [np.linalg.matrix_power(np.array([[0, 1], [-1, 0]]), turns) for turns in range(4)]
"""`cells @ QUARTER_TURNS[k]` are the cells after k of them."""
# Along each axis. They hold both colourings, and show that the place is in doubt; more would add nothing.
_SHIFTS_TRIED = 3
# Headings that agree to this many digits are a tie, which rounding must not decide.
_HEADING_DIGITS = 6
# A tiled floor or a brick wall runs out of the picture on more sides than this leaves.
_MIN_EDGES = 2
# Of the main board's area in the photo. A smaller copy is more likely a screen with the camera's picture.
_MIN_AREA_OF_FURTHER_BOARD = 0.15
# Of the points. A hand hides fewer, while keys, windows and cobbles make more ragged lattices.
_MAX_HOLES = 0.25


@dataclass(frozen=True, eq=False)
class Placement:
    """One way of laying a sighting on the board."""

    turns: int
    cells: Cells
    keep: Mask
    """Which of the sighting's points have `cells`."""
    phase: int | None
    """Which of a two-coloured pattern's two colourings this implies."""
    heading: complex
    """Direction of the board's x axis in the image."""


@dataclass(frozen=True)
class RepeatingTarget(Target):
    miscountable: ClassVar[bool] = False
    """Whether people tend to count its squares, where `--board` counts the corners between them."""
    turnable = True

    @property
    def turns(self) -> tuple[int, ...]:
        """The numbers of quarter turns after which the lattice looks the same."""
        return (0, 1, 2, 3) if self.turnable else (0, 2)

    def span(self) -> Span | None:
        """Lattice positions along x and y; None while the size is unknown."""
        return (self.columns, self.rows) if self.columns else None

    def with_span(self, span: Span) -> Self:
        return replace(self, columns=span[0], rows=span[1])

    def phase(self, turns: int, shift: int) -> int | None:
        """See `Placement.phase`. `shift` is the sum of the shifts along both axes."""
        return None

    def correspondences(self, sighting: Sighting, placement: Placement) -> tuple[Floats, Floats]:
        return on_plane(placement.cells), sighting.grid.pixels[placement.keep]

    def is_plausible(self, sighting: Sighting) -> bool:
        return sum(sighting.edges) >= _MIN_EDGES and sighting.holes <= _MAX_HOLES * len(sighting.grid)

    def merit(self, sighting: Sighting) -> float:
        """Kinds that share a lattice differ in outline, and the wrong one's has holes."""
        return sighting.prominence * len(sighting.grid) / (len(sighting.grid) + sighting.holes)

    def number_photos(self, photos: Sequence[Sequence[Sighting]]) -> Numbering:
        """One pattern in each photo says what the board is. Another counts only if it is alike."""
        chosen = [next(filter(self._has_stated_size, sightings), sightings[0]) for sightings in photos]
        main = self.number(chosen)
        board = main.target
        assert isinstance(board, RepeatingTarget)
        views: list[NumberedView | str] = []
        for view, first, sightings in zip(main.views, chosen, photos, strict=True):
            views += [view if each is first else board._further_view(each, first) for each in sightings]
        return replace(main, views=views)

    def _has_stated_size(self, sighting: Sighting) -> bool:
        span = self.span()
        return span is not None and span_of(sighting.grid.cells, self.turnable) == in_order(
            span, self.turnable
        )

    def _further_view(self, sighting: Sighting, main: Sighting) -> NumberedView | str:
        whole = any(map(self._is_whole, self._placements(sighting)))
        large = sighting.grid.area >= _MIN_AREA_OF_FURTHER_BOARD * main.grid.area
        alike = same_gap(sighting.gap or 0.0, main.gap or 0.0, self.gap_tolerance)
        view = self.unanchored_view(sighting) if whole and large and alike else None
        return view or "shows a pattern in the background"

    def unanchored_view(self, sighting: Sighting) -> NumberedView | None:
        """Numbered in any way that fits the board, if one does."""
        for placement in self._placements(sighting):
            return NumberedView(*self.correspondences(sighting, placement), anchored=False, ambiguous=True)
        return None

    def _is_whole(self, placement: Placement) -> bool:
        return tuple(np.ptp(placement.cells, axis=0) + 1) == self.span()

    def number(self, sightings: Sequence[Sighting]) -> Numbering:
        span, certain = settle_span(
            sightings, self.span(), miscountable=self.miscountable, turnable=self.turnable
        )
        board = self if span == self.span() else self.with_span(span)
        if self.columns and not certain and all(sum(s.edges) < _MIN_EDGES for s in sightings):
            raise DetectionError(
                f"The photos show a pattern of at least {board.spec} that runs out of the picture, "
                f"not a board of {self.spec}. If it is the board, correct --board."
            )
        options = [board._placements(sighting) for sighting in sightings]
        whole = [bool(own) and board._is_whole(own[0]) for own in options]
        phase = _printed_phase(list(compress(options, whole)))
        options = [[p for p in own if p.phase in (None, phase)] or own for own in options]
        usual = _usual_heading([own[0].heading for own in compress(options, whole)])
        views: list[NumberedView | str] = []
        for sighting, own, is_whole in zip(sightings, options, whole, strict=True):
            if not own:
                seen = board.with_span(span_of(sighting.grid.cells, self.turnable)).spec
                views.append(f"shows a board of {seen}, larger than the {board.spec} of this set")
                continue
            # Where the pattern leaves a choice, people mostly hold the board the same way up.
            best = max(own, key=lambda placement: round((placement.heading / usual).real, _HEADING_DIGITS))
            anchored = certain and (is_whole or len(own) == 1)
            points, pixels = board.correspondences(sighting, best)
            views.append(NumberedView(points, pixels, anchored, len(own) > 1 or not anchored))
        return Numbering(board, views, self._size_findings(board, certain))

    def _placements(self, sighting: Sighting) -> list[Placement]:
        """Every way the sighting fits, but of many shifts only the most central."""
        span = self.span()
        assert span is not None
        cells = sighting.grid.cells
        as_it_is = fits(span_of(cells, self.turnable), in_order(span, self.turnable))
        keep = np.ones(len(cells), bool) if as_it_is else solid_part(cells)
        cells, pixels = cells[keep], sighting.grid.pixels[keep]
        axes = np.linalg.lstsq(cells - cells.mean(axis=0), pixels, rcond=None)[0]
        placements = []
        for turns in self.turns:
            turned = cells @ QUARTER_TURNS[turns]
            room = (np.array(span) - 1 - np.ptp(turned, axis=0)).tolist()
            if min(room) < 0:
                continue
            x_axis = QUARTER_TURNS[turns][:, 0] @ axes
            heading = complex(np.exp(1j * np.arctan2(x_axis[1], x_axis[0])))
            for offset in product(*map(_central_shifts, room)):
                shift = np.array(offset) - turned.min(axis=0)
                phase = self.phase(turns, int(shift.sum()))
                placements.append(Placement(turns, turned + shift, keep, phase, heading))
        return placements

    def _size_findings(self, seen: Target, certain: bool) -> list[Finding]:
        findings = []
        if self.columns and seen not in (self, self.turned()):
            counted_squares = sorted((self.columns - 1, self.rows - 1)) == sorted((seen.columns, seen.rows))
            miscounted = counted_squares and self.miscountable
            why = f" --board counts {self.kind.counts}, not squares." if miscounted else ""
            message = (
                f"The photos show a board of {seen.spec}, not {self.spec}, so {seen.spec} was used.{why}"
            )
            findings.append(Finding("board_size", f"{message} Check --board."))
        if not certain:
            findings.append(seen.cropped_finding())
        return findings


def _central_shifts(room: int) -> list[int]:
    return sorted(range(room + 1), key=lambda shift: abs(2 * shift - room))[:_SHIFTS_TRIED]


def _printed_phase(whole_views: list[list[Placement]]) -> int:
    """Whether the corner square is dark is a fact of the print: the colouring that most whole views allow."""
    allowed = [{placement.phase for placement in placements} for placements in whole_views]
    return max((0, 1), key=lambda phase: sum(phase in phases for phases in allowed))


def _usual_heading(headings: list[complex]) -> complex:
    """The mean direction, whichever way along it each one points."""
    return complex(np.sqrt(sum(heading**2 for heading in headings) + 1e-6 + 0j))
