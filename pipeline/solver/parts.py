"""Some cameras of a rig as a rig of their own, so that what is written for a first camera serves any."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...distortion.arrays import Array
from .blocks.base import Block, Scope
from .blocks.poses import BoardPoses, CameraPose, inverted
from .corners import Corners
from .runs import Indices
from .state import State


@dataclass(frozen=True, eq=False)
class Part:
    """Its first camera is its reference, and its noise is that camera's."""

    corners: Corners
    state: State


def camera_from_reference(state: State, camera: int) -> Array:
    pose = state.find(CameraPose.name, camera)
    return pose.matrices if isinstance(pose, CameraPose) else np.eye(4)


def part_of(corners: Corners, state: State, cameras: Sequence[int], instants: Indices | None = None) -> Part:
    """These cameras, in this order, at these instants or all. The first camera's n-th view is instant n."""
    is_wanted = np.ones(len(corners), bool) if instants is None else np.isin(corners.instants, instants)
    views = [np.flatnonzero(is_wanted & (corners.cameras == camera)) for camera in cameras]
    own = corners.of_views(np.concatenate(views))
    in_order = own.instants[np.sort(np.unique(own.instants, return_index=True)[1])]
    numbers = np.zeros(corners.instant_count, np.intp)
    numbers[in_order] = np.arange(len(in_order))
    weights = np.ones(len(cameras)) if corners.camera_weights is None else corners.camera_weights[[*cameras]]
    own = replace(
        own,
        image_sizes=tuple(corners.image_sizes[camera] for camera in cameras),
        cameras=np.repeat(np.arange(len(cameras)), [len(each) for each in views]),
        instants=numbers[own.instants],
        camera_weights=weights / weights[0],
    )

    first, *others = (camera_from_reference(state, camera) for camera in cameras)
    blocks = _taken((b for b in state.blocks if not isinstance(b, CameraPose)), cameras, in_order)
    poses = BoardPoses.of(first @ state.poses.matrices[in_order])
    places = [CameraPose.of(other @ inverted(first), camera) for camera, other in enumerate(others, 1)]
    noise = state.noise / float(np.sqrt(weights[0]))
    return Part(own, State(tuple(blocks), noise).having(poses, *places))


def lens_of(state: State, camera: int) -> list[Block]:
    """The first camera's own blocks, less those of the instants, as those of another camera."""
    own = [block for block in state.blocks if block.camera == 0 and block.scope is Scope.CAMERA]
    return [replace(block, camera=camera) for block in own]


def _taken(blocks: Iterable[Block], cameras: Sequence[int], instants: Indices) -> list[Block]:
    numbers: dict[int | None, int | None] = {None: None, **{old: new for new, old in enumerate(cameras)}}
    return [replace(b.of_instants(instants), camera=numbers[b.camera]) for b in blocks if b.camera in numbers]
