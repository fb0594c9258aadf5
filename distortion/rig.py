"""Cameras that are fixed to each other."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import ROUNDING, Array, as_points, map_points
from .camera import Camera
from .errors import ModelError
from .triangulation import triangulate

# A rotation that was typed with four decimals is within this of a true one.
_TYPED = 1e-3
# Farther than anything in any unit, and small enough that its square does not overflow.
_FARTHEST = 1e30


@dataclass(frozen=True, eq=False)
class Rig:
    """Cameras and their places. The first camera is the reference.

    Attributes:
        cameras: Two or more, by name.
        camera_from_reference: For each camera, the 4x4 matrix that takes a point's coordinates in the
            reference's frame to its own. The second camera's holds R and T of `cv2.stereoCalibrate`.
        unit: Of all lengths, such as "mm". None if it is not known.

    Raises:
        ModelError: There are fewer than two cameras, the names differ between the two dicts, a matrix is
            no rotation with a translation, or the reference's is not the identity.

    Example:
        >>> import numpy as np
        >>> from lenswright.distortion import Camera, Rig
        >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
        >>> right_from_left = np.eye(4)
        >>> right_from_left[0, 3] = -60  # The right camera stands 60 mm to the right.
        >>> rig = Rig({"left": camera, "right": camera}, {"left": np.eye(4), "right": right_from_left}, "mm")
        >>> list(rig.cameras)
        ['left', 'right']
    """

    cameras: dict[str, Camera]
    camera_from_reference: dict[str, Array]
    unit: str | None = None

    def __post_init__(self) -> None:
        cameras, given = _checked_cameras(self.cameras), self.camera_from_reference
        if not isinstance(given, Mapping) or set(given) != set(cameras):
            raise ModelError(f"camera_from_reference needs a 4x4 matrix for each of {', '.join(cameras)}.")
        places = {name: _rigid(given[name], name) for name in cameras}
        reference = next(iter(cameras))
        if not np.allclose(places[reference], np.eye(4), rtol=0, atol=ROUNDING):
            raise ModelError(
                f"The first camera, {reference}, is the reference, so its camera_from_reference must be the "
                "identity. Multiply each camera's matrix from the right by the inverse of that one."
            )
        if self.unit is not None and not isinstance(self.unit, str):
            raise ModelError(f'A rig\'s unit is text such as "mm", or None, not {self.unit!r:.60}.')
        object.__setattr__(self, "cameras", cameras)
        object.__setattr__(self, "camera_from_reference", places)

    def triangulate(self, pixels: Mapping[str, ArrayLike]) -> Array:
        """Find the points that the cameras see at these pixels, with the least squared error in pixels.

        Args:
            pixels: For two or more cameras by name, (..., 2) positions in their photos, as taken. The arrays
                broadcast against each other. NaN marks a point that a camera did not see.

        Returns:
            (..., 3) points in the reference camera's frame and the rig's unit. NaN for a point that fewer
            than two cameras saw, or whose rays are parallel or meet behind a camera.

        Raises:
            ModelError: A name is unknown, fewer than two are given, or the arrays' shapes do not suit.

        Example:
            >>> import numpy as np
            >>> from lenswright.distortion import Camera, Rig
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [0])
            >>> b_from_a = np.eye(4)
            >>> b_from_a[0, 3] = -60
            >>> rig = Rig({"a": camera, "b": camera}, {"a": np.eye(4), "b": b_from_a})
            >>> rig.triangulate({"a": [360, 280], "b": [[336, 280], [370, 280]]}).round(3).tolist()
            [[100.0, 100.0, 1000.0], [nan, nan, nan]]
        """
        if not isinstance(pixels, Mapping) or len(pixels) < 2:
            example = ", ".join(f'"{name}": pixels' for name in list(self.cameras)[:2])
            raise ModelError(f"triangulate needs the pixels of two cameras or more, as in {{{example}}}.")
        if unknown := [name for name in pixels if name not in self.cameras]:
            raise ModelError(f"The rig has no camera {unknown[0]!r}. Choose from {', '.join(self.cameras)}.")
        arrays = {name: as_points(own, 2) for name, own in pixels.items()}
        try:
            side_by_side = np.concatenate(np.broadcast_arrays(*arrays.values()), axis=-1)
        except ValueError:
            shapes = ", ".join(f"{name} {own.shape}" for name, own in arrays.items())
            raise ModelError(
                f"The pixels' shapes do not match: {shapes}. Give NaN for a point that a camera did not see."
            ) from None
        cameras = [self.cameras[name] for name in pixels]
        places = np.array([self.camera_from_reference[name] for name in pixels])

        def of_block(*columns: Array) -> list[Array]:
            by_camera = np.reshape(columns, (len(cameras), 2, -1)).swapaxes(1, 2)
            return list(triangulate(cameras, places, by_camera).T)

        return map_points(of_block, side_by_side, 2 * len(cameras), 3)


def _checked_cameras(cameras: object) -> dict[str, Camera]:
    if not isinstance(cameras, Mapping) or len(cameras) < 2:
        raise ModelError('A rig has two cameras or more, by name, as in {"left": camera, "right": other}.')
    for name, camera in cameras.items():
        if not isinstance(name, str) or not name.strip():
            raise ModelError(f'A camera\'s name is text, such as "left", not {name!r:.60}.')
        if not isinstance(camera, Camera):
            raise ModelError(
                f"{name} must be a Camera, not {type(camera).__name__}. A calibration has one as `.camera`."
            )
    return dict(cameras)


def _rigid(given: ArrayLike, name: str) -> Array:
    """A copy, in which a rotation that was rounded is replaced by the nearest true one."""
    subject = f"The camera_from_reference of {name}"
    try:
        matrix = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise ModelError(f"{subject} must be a 4x4 array of numbers.") from None
    if matrix.shape != (4, 4) or not (np.abs(matrix) < _FARTHEST).all():
        raise ModelError(f"{subject} must be a 4x4 array of finite numbers.")
    if not np.allclose(matrix[3], [0, 0, 0, 1], rtol=0, atol=ROUNDING):
        raise ModelError(f"{subject} must end in the row 0 0 0 1. Is it transposed?")
    left, _, right = np.linalg.svd(matrix[:3, :3])
    nearest = left @ right
    miss = np.abs(nearest - matrix[:3, :3]).max()
    if miss > _TYPED or np.linalg.det(nearest) < 0:
        raise ModelError(f"{subject} scales, shears or mirrors. Its top left 3x3 must be a rotation.")
    if miss > ROUNDING:
        matrix[:3, :3] = nearest
    return matrix
