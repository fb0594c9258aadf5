"""The flat image that a camera's photos are turned into."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..camera import Camera
from .framing import Framing, framed_matrix
from .remapping import Maps, output_size


class FlatView(Protocol):
    """An `UndistortedCamera`, or one camera of a rectified pair."""

    @property
    def camera(self) -> Camera: ...
    @property
    def size(self) -> tuple[int, int]: ...
    @property
    def matrix(self) -> Array: ...
    def maps(self) -> Maps: ...
    def inverse_maps(self) -> Maps: ...
    def points(self, pixels: ArrayLike) -> Array: ...


class UndistortedCamera:
    def __init__(
        self, camera: Camera, framing: Framing, size: tuple[int, int] | None, fov: float | None
    ) -> None:
        self.camera, self.size = camera, output_size(camera, size)
        self.matrix = framed_matrix(camera, framing, self.size, fov)
        self._framing, self._fov = framing, fov

    def maps(self) -> Maps:
        return self.camera.undistortion_maps(self._framing, size=self.size, fov=self._fov)

    def inverse_maps(self) -> Maps:
        return self.camera.redistortion_maps(self._framing, size=self.size, fov=self._fov)

    def points(self, pixels: ArrayLike) -> Array:
        reframe = self.matrix @ np.linalg.inv(self.camera.matrix)
        return np.asarray(self.camera.undistort_points(pixels) @ reframe[:2, :2].T + reframe[:2, 2])
