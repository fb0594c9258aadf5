"""What every block of parameters provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ....distortion.arrays import Array, chain
from ..corners import Corners
from ..runs import Indices, Mask


class Scope(Enum):
    RIG = auto()
    """One set of values for all views."""
    CAMERA = auto()
    """One set for all views of one camera."""
    INSTANT = auto()
    """One set for each instant. These are eliminated, and SciPy never sees them."""


class Stage(IntEnum):
    """The order in which blocks act on a point."""

    BOARD = auto()
    """Moves it in the board's frame."""
    BOARD_POSE = auto()
    CAMERA_POSE = auto()
    RAY = auto()
    """Moves it in the camera's frame."""
    PUPIL = auto()
    """Refers it to the place from which the lens sees it."""
    DISTORTION = auto()
    """Takes it to distorted normalised coordinates."""
    PLANE = auto()
    """Moves it in those."""
    VIEW = auto()
    """Moves it in those as a whole image."""
    SENSOR = auto()
    """Takes it to pixels."""


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian belief in a block's values."""

    pattern: Array
    """The precision for a spread of 1."""
    spread: float = 1.0
    mean: Array | float = 0.0
    scales: Array | None = None
    """For a block of the instants, the factor on each one's spread."""

    @property
    def precision(self) -> Array:
        spreads = self.spread if self.scales is None else self.spread * self.scales[:, None, None]
        return self.pattern / spreads**2


class SparseSlopes(NamedTuple):
    """Slopes of a block of which each pixel coordinate feels only a few values."""

    slopes: Array
    """(2, corners, few)."""
    which: Indices
    """(2, corners, few): the values that they belong to."""


Slopes = Array | SparseSlopes


class Traced(NamedTuple):
    """A block's output, and the chain rule through it.

    Both functions take the slopes of the pixels against the output: (2, output, corners), or one
    (2, output) matrix for all corners.
    """

    points: Array
    by_input: Callable[[Array], Array]
    """Gives the pixels' slopes against the block's input."""
    by_values: Callable[[Array], Mapping[str, Slopes]]
    """Gives their slopes, (2, size, corners) if dense, against each block that this step reads, by name."""


class Sight(NamedTuple):
    """What a block may read besides its input."""

    corners: Corners
    """One camera's."""
    blocks: Mapping[str, Block]
    """All that act on them, by name."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Block(ABC):
    scope: ClassVar[Scope]
    stage: ClassVar[Stage]
    reads_others: ClassVar[bool] = False
    """Whether its step has slopes against other blocks too, which count even while it is held."""

    name: str
    values: Array
    """(size,), or (instants, size)."""
    camera: int | None = None
    """The camera whose corners it acts on; None for all."""
    prior: Prior | None = None
    held: bool = False
    """A held block acts, but is not fitted."""

    @property
    def key(self) -> Key:
        return self.name, self.camera

    @property
    def size(self) -> int:
        """The length of a step."""
        return int(self.values.shape[-1])

    @abstractmethod
    def trace(self, points: Array, sight: Sight) -> Traced:
        """Act on (coordinates, corners) points."""

    def apply(self, points: Array, sight: Sight) -> Array:
        return self.trace(points, sight).points

    def moved(self, step: Array) -> Self:
        return replace(self, values=self.values + step)

    def of_instants(self, chosen: Mask | Indices) -> Self:
        if self.scope is not Scope.INSTANT:
            return self
        prior = self.prior
        if prior is not None and prior.scales is not None:
            prior = replace(prior, scales=prior.scales[chosen])
        return replace(self, values=self.values[chosen], prior=prior)

    def frozen(self) -> Self:
        return replace(self, held=True)

    def with_spread(self, spread: float, scales: Array | None = None) -> Self:
        assert self.prior is not None
        return replace(self, prior=replace(self.prior, spread=spread, scales=scales))


Key = tuple[str, int | None]
"""A block's name and camera."""


def through(by_output: Array, slopes: Array) -> Array:
    """The chain rule, from (output, k, corners) slopes to the pixels' (2, k, corners)."""
    if by_output.ndim == 2:
        return np.asarray(by_output @ slopes.reshape(len(slopes), -1)).reshape(2, *slopes.shape[1:])
    return chain(by_output, slopes)


def unchanged(by_output: Array) -> Array:
    """`Traced.by_input` of a block that only adds to its input."""
    return by_output
