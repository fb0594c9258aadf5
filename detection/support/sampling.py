"""An even choice from a set that is too large to use in full."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray


def spread(count: int, most: int, *, ends: bool = True) -> NDArray[np.intp]:
    """At most so many of `count` indices, evenly from the first to the last.

    Without `ends` they are the middles of equal stretches, since a recording seldom starts on its subject.
    """
    chosen = min(count, most)
    if ends:
        return np.linspace(0, count - 1, chosen).round().astype(np.intp)
    return (2 * np.arange(chosen, dtype=np.intp) + 1) * count // (2 * chosen)
