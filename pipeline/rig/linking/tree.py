"""Which cameras saw the board together. A chain is enough: A with B, and B with C."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import CalibrationError
from ...solver.runs import Indices


def shared_counts(cameras: Indices, instants: Indices, camera_count: int) -> Indices:
    """(cameras, cameras): the instants that both saw, given each view's camera and instant."""
    saw = np.zeros((camera_count, instants.max() + 1), np.intp)
    saw[cameras, instants] = 1
    return np.asarray(saw @ saw.T)


def strongest_links(counts: Indices, names: Sequence[str]) -> list[tuple[int, int]]:
    """The maximum spanning tree, as (a camera that is placed, the next one), from the reference outward."""
    placed, links = np.arange(len(names)) == 0, []
    while not placed.all():
        open_links = counts * np.outer(placed, ~placed)
        if not open_links.any():
            raise CalibrationError(_unlinked(counts, names, placed.tolist()))
        known, new = np.unravel_index(open_links.argmax(), counts.shape)
        placed[new] = True
        links.append((int(known), int(new)))
    return links


def _as_table(counts: Indices, names: Sequence[str]) -> str:
    rows = [["", *names], *([name, *map(str, row)] for name, row in zip(names, counts, strict=True))]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows)


def _unlinked(counts: Indices, names: Sequence[str], placed: list[bool]) -> str:
    groups = ([name for name, is_in in zip(names, placed, strict=True) if is_in == side] for side in (0, 1))
    # The smaller group is the stranded one, even if it holds the reference.
    stranded, rest = sorted(groups, key=len)
    return (
        f"{', '.join(stranded)} never saw the board at the same instant as {' or '.join(rest)}. "
        "Add photos in which a camera of each group sees it, and check that photos which were taken together "
        f"are numbered alike. The instants that each two cameras share:\n{_as_table(counts, names)}"
    )
