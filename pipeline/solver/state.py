"""The blocks of a fit at their present values, and the pixels that they predict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ...distortion import Camera
from ...distortion.arrays import Array
from ...distortion.models.model import Model
from ...distortion.models.registry import FIELD
from .blocks.base import Block, Sight, Stage
from .blocks.lens import DISTORTION, FIELD_BLOCK, SENSOR, CorrectionField, Distortion, Sensor
from .blocks.poses import BoardPoses
from .corners import Corners
from .layout import Layout
from .runs import Indices, Mask


@dataclass(frozen=True, eq=False)
class State:
    """Where a method takes no camera, or by default, it speaks of the rig's first."""

    blocks: tuple[Block, ...]
    noise: float = 0.0
    """Standard deviation of a pixel coordinate, which weighs the priors. 0 switches them off."""

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.blocks)

    def chain(self, camera: int = 0) -> dict[str, Block]:
        """The blocks that act on this camera's corners, by name and in the order in which they act."""
        own = [block for block in self.blocks if block.camera in (None, camera)]
        return {block.name: block for block in sorted(own, key=lambda block: block.stage)}

    def find(self, name: str, camera: int = 0) -> Block | None:
        return next((b for b in self.blocks if b.name == name and b.camera in (None, camera)), None)

    @property
    def sensor(self) -> Sensor:
        return cast(Sensor, self.find(SENSOR))

    @property
    def distortion(self) -> Distortion:
        return cast(Distortion, self.find(DISTORTION))

    @property
    def model(self) -> Model:
        return self.distortion.model

    @property
    def correction(self) -> CorrectionField | None:
        return cast(CorrectionField | None, self.find(FIELD_BLOCK))

    @property
    def poses(self) -> BoardPoses:
        return cast(BoardPoses, self.find(BoardPoses.name))

    def having(self, *blocks: Block) -> State:
        """With these blocks, each in the place of its namesake if it has one."""
        return replace(self, blocks=tuple({block.key: block for block in (*self.blocks, *blocks)}.values()))

    def without(self, *names: str) -> State:
        kept = (block for block in self.blocks if block.name not in names or block.camera not in (None, 0))
        return replace(self, blocks=tuple(kept))

    def nowhere(self, *names: str) -> State:
        """Without these blocks in any camera."""
        return replace(self, blocks=tuple(block for block in self.blocks if block.name not in names))

    def with_free_focal(self) -> State:
        return self.having(replace(self.sensor, focal_held=False)) if self.sensor.focal_held else self

    def promoted(self, model: Model) -> State:
        """The same camera, written in a model that contains its own."""
        return self.having(self.distortion.promoted(model))

    def of_instants(self, chosen: Mask | Indices) -> State:
        return replace(self, blocks=tuple(block.of_instants(chosen) for block in self.blocks))

    def moved(self, shared: Array | None = None, instants: Array | None = None) -> State:
        """After a step of the shared values, and (instants, size) steps of the others."""
        layout, blocks = self.layout, []
        for block in self.blocks:
            if shared is not None and block.key in layout.shared:
                block = block.moved(shared[layout.shared[block.key]])
            elif instants is not None and block.key in layout.instant:
                block = block.moved(instants[:, layout.instant[block.key]])
            blocks.append(block)
        state = State(tuple(blocks), self.noise)
        vars(state)["layout"] = layout
        return state

    def camera(self, image_size: tuple[int, int], index: int = 0) -> Camera:
        sensor = cast(Sensor, self.find(SENSOR, index))
        distortion = cast(Distortion, self.find(DISTORTION, index))
        correction = cast(CorrectionField | None, self.find(FIELD_BLOCK, index))
        (fx, fy), (cx, cy), model = sensor.focals, sensor.centre, distortion.model
        name, field = (
            (model.name + FIELD, correction.field_for(sensor.fx)) if correction else (model.name, None)
        )
        r_max = None if model.knots is None else float(model.knots[-1])
        return Camera(name, image_size, fx, fy, cx, cy, tuple(distortion.values), sensor.skew, r_max, field)

    def sights(self, corners: Corners) -> Iterator[Sight]:
        """One for each camera."""
        return (Sight(own, self.chain(int(own.cameras[0]))) for own in corners.by_camera())

    def points(self, corners: Corners, before: Stage | None = Stage.DISTORTION) -> Array:
        """The corners as they reach a stage: by default (3, corners) in their camera's frame."""
        parts = []
        for sight in self.sights(corners):
            points = sight.corners.board
            for block in sight.blocks.values():
                if before is None or block.stage < before:
                    points = block.apply(points, sight)
            parts.append(points)
        return np.hstack(parts)

    def residuals(self, corners: Corners) -> Array:
        """(2, corners): projected minus detected pixels."""
        return self.points(corners, before=None) - corners.pixels

    def rms(self, corners: Corners) -> float:
        """Over the corners that are kept, whatever their weights."""
        return float(np.sqrt((self.residuals(corners)[:, corners.kept] ** 2).sum(axis=0).mean()))

    def angles(self, corners: Corners) -> Array:
        """Each corner's angle from its camera's axis."""
        x, y, z = self.points(corners)
        return np.asarray(np.arctan2(np.hypot(x, y), z))

    def widest_angle(self, corners: Corners) -> float:
        return float(self.angles(corners)[corners.kept].max())
