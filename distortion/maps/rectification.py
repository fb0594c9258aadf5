"""Rectification: two pinhole images in which a point lies on the same row, or for a vertical pair, column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Pair
from ..camera import Camera
from ..errors import ModelError
from ..rig import Rig
from .epipolar_plane import epipolar_plane
from .framing import Framing, check_framing
from .pair_framing import framed_pair
from .remapping import Maps, output_size
from .tabulation import tabulate


@dataclass(frozen=True, eq=False)
class RectifiedCamera:
    """A camera, and the pinhole at the same place that its rectified image is taken by."""

    camera: Camera
    rotation: Array
    """rectified_from_camera: OpenCV's R1 or R2."""
    projection: Array
    """3x4, from the first camera's rectified frame to this one's rectified pixels: OpenCV's P1 or P2."""
    size: tuple[int, int]

    @property
    def matrix(self) -> Array:
        return self.projection[:, :3].copy()

    def maps(self) -> Maps:
        """For `cv2.remap`, from the photo to the rectified image."""
        to_ray = self.rotation.T @ np.linalg.inv(self.matrix)

        def to_photo(u: Array, v: Array) -> Pair:
            pixels = self.camera.project(np.stack([a * u + b * v + c for a, b, c in to_ray], axis=-1))
            return pixels[..., 0], pixels[..., 1]

        return Maps(*tabulate(to_photo, self.size, self.camera.image_size), self.matrix)

    def inverse_maps(self) -> Maps:
        """From the rectified image back to the photo."""

        def to_rectified(u: Array, v: Array) -> Pair:
            pixels = self.points(np.stack([u, v], axis=-1))
            return pixels[..., 0], pixels[..., 1]

        return Maps(*tabulate(to_rectified, self.camera.image_size, self.size), self.matrix)

    def points(self, pixels: ArrayLike) -> Array:
        """(..., 2) pixels of the photo in the rectified image. NaN for those that miss its plane."""
        rays = self.camera.unproject(pixels) @ (self.matrix @ self.rotation).T
        return np.asarray(rays[..., :2] / np.where(rays[..., 2:] > 0, rays[..., 2:], np.nan))


@dataclass(frozen=True, eq=False)
class Rectification:
    cameras: dict[str, RectifiedCamera]
    """The pair, in its order."""
    axis: int
    """That of the baseline: 0 if a point keeps its row, and 1 if it keeps its column."""
    offset: float
    """Where the second camera stands on that axis. It is negative if that is to the left, or above."""

    @property
    def size(self) -> tuple[int, int]:
        return next(iter(self.cameras.values())).size

    @property
    def disparity_at_infinity(self) -> float:
        """Disparity is a point's place along the axis in the first image, less that in the second."""
        first, second = (own.projection[self.axis, 2] for own in self.cameras.values())
        return float(first - second)

    @property
    def reprojection(self) -> Array:
        """OpenCV's Q: from (u, v, disparity, 1) to a homogeneous point in the first rectified frame."""
        (focal, _, cx), (_, _, cy), _ = next(iter(self.cameras.values())).matrix
        inverse_depth = np.array([0, 0, 1, -self.disparity_at_infinity]) / self.offset
        return np.array([[1, 0, 0, -cx], [0, 1, 0, -cy], [0, 0, 0, focal], inverse_depth])

    def opencv_matrices(self) -> dict[str, Array]:
        """What `cv2.stereoRectify` returns, by its names."""
        first, second = self.cameras.values()
        rotations = {"R1": first.rotation, "R2": second.rotation}
        return rotations | {"P1": first.projection, "P2": second.projection, "Q": self.reprojection}


def rectify(
    rig: Rig,
    pair: Sequence[str] | None = None,
    framing: Framing = "same",
    *,
    size: tuple[int, int] | None = None,
    fov: float | None = None,
    quarter_turns: int = 0,
) -> Rectification:
    """Both images get the size and way up of the first camera's photo, after `quarter_turns` clockwise.

    Raises a `ModelError` that says why, if no plane holds the pair's pictures.
    """
    check_framing(framing, fov)
    names = checked_pair(rig, pair)
    cameras = {name: rig.cameras[name] for name in names}
    first, second = (rig.camera_from_reference[name] for name in names)
    plane = epipolar_plane(second @ np.linalg.inv(first), names, quarter_turns)
    if size is None:
        width, height = cameras[names[0]].image_size
        size = (height, width) if quarter_turns % 2 else (width, height)
    for camera in cameras.values():
        size = output_size(camera, size)
    matrices = framed_pair(cameras, plane, framing, size, fov)
    projections = [np.column_stack([matrix, np.zeros(3)]) for matrix in matrices]
    projections[1][plane.axis, 3] = -plane.offset * matrices[1][0, 0]
    rectified = {
        name: RectifiedCamera(cameras[name], rotation, projection, size)
        for name, rotation, projection in zip(names, plane.plane_from_camera, projections, strict=True)
    }
    return Rectification(rectified, plane.axis, plane.offset)


def checked_pair(rig: Rig, pair: Sequence[str] | None) -> tuple[str, str]:
    """The names as the rig spells them. A rig of two cameras is its own pair."""
    names = list(rig.cameras)
    example = f"as in --pair {names[0]},{names[1]}"
    if pair is None and len(names) > 2:
        raise ModelError(f"The rig has {len(names)} cameras: {', '.join(names)}. Choose two, {example}.")
    if pair is None:
        return names[0], names[1]
    if isinstance(pair, str) or not isinstance(pair, Sequence) or len(pair) != 2:
        raise ModelError(f"A pair is two cameras' names, as in {(*names[:2],)}, not {pair!r:.60}.")
    spellings = {name.casefold(): name for name in names}
    first, second = (
        str(name) if name in names else spellings.get(str(name).strip().casefold()) for name in pair
    )
    if first is None or second is None:
        unknown = pair[0] if first is None else pair[1]
        raise ModelError(f"The rig has no camera {unknown!r:.60}. Choose from {', '.join(names)}.")
    if first == second:
        raise ModelError(f"The pair names {first} twice. Choose two cameras, {example}.")
    return first, second
