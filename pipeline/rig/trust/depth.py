"""The error in a triangulated point's distance, along the reference camera's ray to the shared boards.

With J the slopes of the point's pixels against the point, triangulation turns errors e of the pixels into
J⁺ e. Those are the rig's own errors, carried to the pixels, or the noise of matching.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....distortion import Camera
from ....distortion.arrays import Array
from ...solver.blocks.poses import by_rotation
from ...solver.jacobian import image_rays
from ...solver.runs import Mask
from ..record import DepthError
from .uncertainty import RigErrors

MATCHING = 0.25
"""Pixels of noise in each coordinate, which good stereo matching reaches."""
# Multiples of the boards' usual distance.
_FACTORS = (0.5, 1, 2, 5, 10)


def depth_errors(errors: RigErrors, cameras: Sequence[Camera]) -> tuple[DepthError, ...]:
    """At round distances, where two cameras or more see the point."""
    size, middle = errors.joint.corners.frame.size, _middle_of_boards(errors)
    reach = float(np.linalg.norm(middle))
    distances = sorted({float(f"{reach * size * factor:.1g}") for factor in _FACTORS})
    # Cameras that converge may share only the place of the boards themselves.
    found = _along(errors, cameras, middle / reach, distances)
    return found or _along(errors, cameras, middle / reach, [float(f"{reach * size:.3g}")])


def _along(
    errors: RigErrors, cameras: Sequence[Camera], ray: Array, distances: list[float]
) -> tuple[DepthError, ...]:
    size = errors.joint.corners.frame.size
    points = np.outer(ray, distances) / size
    sights = [_slopes(errors, index, camera, points) for index, camera in enumerate(cameras)]
    found = []
    for index, distance in enumerate(distances):
        seeing = [
            (by_point[..., index], by_shared[..., index])
            for sees, by_point, by_shared in sights
            if sees[index]
        ]
        if len(seeing) > 1:
            by_point, by_shared = map(np.vstack, zip(*seeing, strict=True))
            by_pixels = size * ray @ np.linalg.pinv(by_point)
            variance = (by_pixels @ by_shared) @ errors.squares @ (by_pixels @ by_shared)
            of_rig = float(np.sqrt(variance + (errors.scale_doubt * distance) ** 2))
            found.append(DepthError(distance, of_rig, MATCHING * float(np.linalg.norm(by_pixels))))
    return tuple(found)


def _middle_of_boards(errors: RigErrors) -> Array:
    """The most central of those that the reference shared with another camera."""
    corners = errors.joint.corners
    own = corners.first.instants
    places = errors.joint.state.poses.values[own[np.bincount(corners.instants)[own] > 1]]
    return np.asarray(places[np.linalg.norm(places - np.median(places, axis=0), axis=1).argmin()])


def _slopes(errors: RigErrors, index: int, camera: Camera, points: Array) -> tuple[Mask, Array, Array]:
    """Which points the camera sees, and their pixels' slopes against the points and the shared values."""
    place, (part, columns) = errors.joint.places[index], errors.lens(index)
    turned = place[:3, :3] @ points
    rays = turned + place[:3, 3:]
    _, by_lens, by_ray = image_rays(part.state, part.corners, rays)
    by_shared = np.zeros((2, len(errors.squares), points.shape[1]))
    by_shared[:, columns] = by_lens
    if index:
        by_shared[:, errors.place_columns(index)] = np.concatenate(
            [by_rotation(turned, by_ray), by_ray], axis=1
        )
    pixels = camera.project(rays.T)
    sees = ((pixels >= 0) & (pixels < camera.image_size)).all(axis=1)
    return np.asarray(sees), np.einsum("ain,ij->ajn", by_ray, place[:3, :3]), by_shared
