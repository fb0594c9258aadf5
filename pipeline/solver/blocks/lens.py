"""The camera itself: its model's formula, its correction field, and its sensor."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from ....distortion.arrays import Array, chain
from ....distortion.camera import INTRINSICS
from ....distortion.field import Field
from ....distortion.models.model import Model
from ....distortion.models.registry import find_model
from .base import Block, Scope, Sight, Slopes, SparseSlopes, Stage, Traced, through, unchanged

SENSOR, DISTORTION, FIELD_BLOCK = "sensor", "distortion", "field"
FX, FY, CX, CY, SKEW = range(len(INTRINSICS))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensor(Block):
    """`values` are fx, fy, cx, cy, then the skew if it is fitted."""

    scope = Scope.CAMERA
    stage = Stage.SENSOR
    name: str = SENSOR
    camera: int | None = 0
    aspect_held: bool = False
    """Whether fy / fx stays as it is."""
    focal_held: bool = False
    """Whether fx does."""

    @property
    def names(self) -> tuple[str, ...]:
        return INTRINSICS[: len(self.values)]

    @property
    def fx(self) -> float:
        return float(self.values[FX])

    @property
    def focals(self) -> Array:
        return self.values[FX : FY + 1]

    @property
    def centre(self) -> Array:
        return self.values[CX : CY + 1]

    @property
    def has_skew(self) -> bool:
        return len(self.values) > SKEW

    @property
    def skew(self) -> float:
        return float(self.values[SKEW]) if self.has_skew else 0.0

    @cached_property
    def directions(self) -> Array:
        """(values, size): how a step changes the values."""
        directions, free = np.eye(len(self.values)), np.ones(len(self.values), bool)
        if self.aspect_held:
            directions[FY, FX] = self.values[FY] / self.values[FX]
        free[FX], free[FY] = not self.focal_held, not self.aspect_held
        return directions[:, free]

    @property
    def size(self) -> int:
        return len(self.values) - self.aspect_held - self.focal_held

    def moved(self, step: Array) -> Self:
        change = step if self.size == len(self.values) else self.directions @ step
        return replace(self, values=self.values + change)

    def with_aspect(self, ratio: float) -> Self:
        """With fy / fx held at this ratio."""
        values = self.values.copy()
        values[FY] = ratio * values[FX]
        return replace(self, values=values, aspect_held=True)

    def normalised(self, pixels: Array) -> Array:
        """(2, n) pixels as distorted coordinates, with the skew neglected."""
        return np.asarray((pixels - self.centre[:, None]) / self.focals[:, None])

    def by_step(self, by_intrinsics: Array) -> Array:
        """(2, values, n) slopes to (2, size, n)."""
        return by_intrinsics if self.size == len(self.values) else self.directions.T @ by_intrinsics

    def trace(self, points: Array, sight: Sight) -> Traced:
        # A mirrored camera fits as well as the true one. NaN makes the optimiser refuse the step to it.
        fx, fy = self.focals if self.focals.min() > 0 else (np.nan, np.nan)
        matrix = np.array([[fx, self.skew], [0, fy]])

        def by_values(_identity: Array) -> dict[str, Array]:
            slopes = np.zeros((2, len(self.values), points.shape[1]))
            slopes[0, FX], slopes[1, FY] = points
            slopes[0, CX] = slopes[1, CY] = 1
            if self.has_skew:
                slopes[0, SKEW] = points[1]
            return {self.name: self.by_step(slopes)}

        return Traced(matrix @ points + self.centre[:, None], lambda _identity: matrix, by_values)


@dataclass(frozen=True, eq=False, kw_only=True)
class Distortion(Block):
    """`values` are the model's coefficients. Points are projected whether or not they lie beyond a fold."""

    scope = Scope.CAMERA
    stage = Stage.DISTORTION
    reads_others = True
    name: str = DISTORTION
    camera: int | None = 0
    model: Model

    @classmethod
    def neutral(cls, model: Model) -> Distortion:
        return cls(model=model, values=np.array(model.warp.neutral))

    def __getstate__(self) -> dict[str, Any]:
        """A model travels to a worker by its name, since a user's function need not be one that pickles."""
        knots = self.model.knots
        return vars(self) | {"model": (self.model.name, None if knots is None else float(knots[-1]))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, model=find_model(*state["model"]))

    def promoted(self, model: Model) -> Distortion:
        """The same distortion, written in a model that contains its own."""
        return replace(self, model=model, values=model.warp.imitate(self.model.warp, self.values), prior=None)

    def apply(self, points: Array, sight: Sight) -> Array:
        return np.array(
            self.model.warp.apply(self._arguments(sight), *self.model.projection.to_plane(*points))
        )

    def trace(self, points: Array, sight: Sight) -> Traced:
        x, y, plane_by_point = self.model.projection.linearise(*points)
        xd, yd, by_plane, by_arguments = self.model.warp.linearise(self._arguments(sight), x, y)
        sensor = cast(Sensor, sight.blocks[SENSOR])

        def by_input(by_output: Array) -> Array:
            return chain(through(by_output, by_plane), plane_by_point)

        def by_values(by_output: Array) -> dict[str, Array]:
            slopes = through(by_output, by_arguments)
            found = {self.name: slopes[:, : self.size]}
            if self.model.takes_shear and sensor.has_skew:
                # The warp's last argument is skew / fx.
                shear_slopes = np.zeros((len(sensor.values), 1))
                shear_slopes[FX], shear_slopes[SKEW] = -sensor.skew / sensor.fx**2, 1 / sensor.fx
                found[SENSOR] = sensor.by_step(slopes[:, self.size :] * shear_slopes)
            return found

        return Traced(np.array([xd, yd]), by_input, by_values)

    def _arguments(self, sight: Sight) -> Array:
        sensor = cast(Sensor, sight.blocks[SENSOR])
        return self.model.warp_arguments(self.values, sensor.fx, sensor.skew)


@dataclass(frozen=True, eq=False, kw_only=True)
class Correction(Block):
    """Offsets that are added to the formula's, and that keep their place and size in pixels as fx changes.

    Were they tied to normalised coordinates, another focal length would make the same offsets cheaper
    under their prior, and pull a weakly determined fx far from the truth.
    """

    scope = Scope.CAMERA
    stage = Stage.PLANE
    reads_others = True
    camera: int | None = 0
    focal: float
    """The fx in whose normalised coordinates the offsets are laid out."""

    @abstractmethod
    def offsets(self, points: Array) -> Array:
        """(2, n), at points in those coordinates."""

    @abstractmethod
    def linearise(self, points: Array) -> tuple[Array, Array]:
        """The offsets, and their (2, 2, n) slopes against the points."""

    @abstractmethod
    def value_slopes(self, points: Array, by_offsets: Array) -> Slopes: ...

    def apply(self, points: Array, sight: Sight) -> Array:
        scale = cast(Sensor, sight.blocks[SENSOR]).fx / self.focal
        return points + self.offsets(points * scale) / scale

    def trace(self, points: Array, sight: Sight) -> Traced:
        sensor = cast(Sensor, sight.blocks[SENSOR])
        scale = sensor.fx / self.focal
        own = points * scale
        if not self.values.any():
            return Traced(points, unchanged, lambda by: {self.name: self.value_slopes(own, by / scale)})
        offsets, by_point = self.linearise(own)
        offsets = offsets / scale

        def by_values(by_output: Array) -> dict[str, Slopes]:
            by_fx = ((by_point * points).sum(axis=1) - offsets) / sensor.fx
            by_intrinsics = np.zeros((2, len(sensor.values), points.shape[1]))
            by_intrinsics[:, FX] = through(by_output, by_fx[:, None])[:, 0]
            found: dict[str, Slopes] = {SENSOR: sensor.by_step(by_intrinsics)}
            return found if self.held else found | {self.name: self.value_slopes(own, by_output / scale)}

        return Traced(points + offsets, lambda by: through(by, by_point + np.eye(2)[:, :, None]), by_values)


@dataclass(frozen=True, eq=False, kw_only=True)
class CorrectionField(Correction):
    """`values` are the offsets of the control points of `grid`: all x, then all y."""

    name: str = FIELD_BLOCK
    grid: Field

    @cached_property
    def field(self) -> Field:
        return replace(self.grid, offsets=self.values.reshape(self.grid.offsets.shape))

    def field_for(self, fx: float) -> Field:
        """The same pixels, in the normalised coordinates of this focal length."""
        scale, (x, y) = self.focal / fx, self.field.origin
        return Field((x * scale, y * scale), self.field.spacing * scale, self.field.offsets * scale)

    def offsets(self, points: Array) -> Array:
        return np.asarray(self.field.apply(*points) - points)

    def linearise(self, points: Array) -> tuple[Array, Array]:
        x, y, slopes = self.field.linearise(*points)
        return np.array([x, y]) - points, slopes - np.eye(2)[:, :, None]

    def value_slopes(self, points: Array, by_offsets: Array) -> SparseSlopes:
        nodes, weights = self.field.basis(*points)
        x_and_y = [nodes, nodes + self.size // 2]
        by_x, by_y = by_offsets.reshape(2, 2, -1, 1).swapaxes(0, 1)
        if not (by_y[0].any() or by_x[1].any()):
            # Without skew, u feels only the x offsets and v only the y offsets.
            return SparseSlopes(np.array([by_x[0] * weights, by_y[1] * weights]), np.array(x_and_y))
        slopes = np.concatenate([by_x * weights, by_y * weights], axis=2)
        return SparseSlopes(slopes, np.array([np.hstack(x_and_y)] * 2))
