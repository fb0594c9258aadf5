"""What errors of the fitted values mean in pixels."""

from __future__ import annotations

import numpy as np

from ...distortion.arrays import Array
from .algebra import square
from .blocks.poses import by_rotation
from .corners import Corners
from .jacobian import as_matrix, image_rays, lens_blocks
from .state import State

# Enough corners to find the rotation.
_SAMPLE = 500


class Imaging:
    """Carries `errors`, the covariance of the shared values, to the pixels of rays."""

    def __init__(self, corners: Corners, state: State, errors: Array) -> None:
        self._corners, self._lens = corners, State(tuple(lens_blocks(state)))
        seen = state.points(corners)[:, corners.kept]
        seen = seen[:, :: seen.shape[1] // _SAMPLE + 1]
        # A fit that ran up against its model's fold may end with a corner just beyond it.
        self.seen = seen[:, np.isfinite(image_rays(self._lens, corners, seen)[2]).all(axis=(0, 1))]
        self._pixels, by_shared, by_turn = self._slopes(self.seen)
        self._errors = square(errors, state.layout.shared.columns(self._lens.layout.shared))
        # The poses make up for a rotation of the camera, so the part of an error that one explains is none.
        self._turn = np.linalg.pinv(by_turn) @ by_shared

    def expected(self, rays: Array) -> Array:
        """The RMS error in pixels of each of (3, n) rays."""
        slopes = self._after_turn(rays)
        variances = np.einsum("ij,ij->i", slopes @ self._errors, slopes)
        return np.asarray(np.sqrt(np.abs(variances.reshape(2, -1).sum(axis=0))))

    def scale(self) -> float:
        """The deviation of the image's scale where the boards were, as a share."""
        outward = (self._pixels - self._pixels.mean(axis=1, keepdims=True)).ravel()
        slopes = outward @ self._after_turn(self.seen) / (outward @ outward)
        return float(np.sqrt(abs(slopes @ self._errors @ slopes)))

    def _after_turn(self, rays: Array) -> Array:
        _, by_shared, by_turn = self._slopes(rays)
        return np.asarray(by_shared - by_turn @ self._turn)

    def _slopes(self, rays: Array) -> tuple[Array, Array, Array]:
        pixels, by_shared, by_ray = image_rays(self._lens, self._corners, rays)
        return pixels, as_matrix(by_shared), as_matrix(by_rotation(rays, by_ray))
