"""A calibrated camera.

The centre of the top-left pixel is (0, 0); x points right, y down and z forward.
u = fx xd + skew yd + cx and v = fy yd + cy. A point with no valid image gives NaN.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Pair, keep_where, map_points
from .errors import ModelError
from .field import Field
from .maps.framing import Framing
from .maps.remapping import Maps, redistortion_maps, undistortion_maps
from .models.model import Model
from .models.projections import PERSPECTIVE, Triple
from .models.registry import FIELD, find_model

INTRINSICS = ("fx", "fy", "cx", "cy", "skew")

# Past any real camera's numbers, and small enough that their powers do not overflow.
_LARGEST_NUMBER = 1e30
# Both are divided by, so they must be clear of zero.
_MIN_FOCAL_LENGTH = _MIN_R_MAX = 1e-6
# A ray at this radius is within a microradian of 90°.
_MAX_R_MAX = 1e6


@dataclass(frozen=True)
class Camera:
    """A lens model with its values: it takes rays to pixels and back.

    Cameras are immutable and hashable. Two are equal if all their attributes are.

    Attributes:
        model: A name that `lenswright models` describes, such as "opencv5" or "geometric:4".
        image_size: (width, height) in pixels.
        fx: Focal length along x, in pixels.
        fy: Focal length along y, in pixels.
        cx: The principal point's x, where the centre of the top-left pixel is (0, 0).
        cy: The principal point's y.
        coefficients: The model's values, in the order of `coefficient_names`.
        skew: As in u = fx xd + skew yd + cx.
        r_max: Radius of the last knot, for piecewise models.
        field: The correction field, for models whose name ends in `+field`.

    Raises:
        ModelError: The model is unknown, a number is not finite, a size or focal length is not positive,
            or the coefficients, `r_max` or `field` do not suit the model.

    Example:
        >>> from lenswright.distortion import Camera
        >>> camera = Camera("radial:2", (640, 480), fx=400, fy=400, cx=320, cy=240, coefficients=[-0.2])
        >>> camera.project([0, 0, 1]).tolist()
        [320.0, 240.0]
        >>> camera == Camera("radial:2", (640, 480), 400.0, 400.0, 320.0, 240.0, (-0.2,))
        True
    """

    model: str
    image_size: tuple[int, int]
    fx: float
    fy: float
    cx: float
    cy: float
    coefficients: tuple[float, ...]
    skew: float = 0.0
    r_max: float | None = None
    field: Field | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", tuple(float(k) for k in self.coefficients))
        object.__setattr__(self, "image_size", tuple(int(side) for side in self.image_size))
        for name in INTRINSICS:
            object.__setattr__(self, name, float(getattr(self, name)))
        if len(self.image_size) != 2 or min(self.image_size) < 1:
            raise ModelError(f"The image size must be a positive width and height, not {self.image_size}.")
        numbers = (self.fx, self.fy, self.cx, self.cy, self.skew, *self.coefficients)
        if not all(abs(number) < _LARGEST_NUMBER for number in numbers):
            raise ModelError("A camera's intrinsics and coefficients must be finite numbers.")
        if min(self.fx, self.fy) < _MIN_FOCAL_LENGTH:
            raise ModelError(f"Focal lengths must be positive, not fx {self.fx:g} and fy {self.fy:g}.")
        has_r_max = self.r_max is not None and _MIN_R_MAX < self.r_max < _MAX_R_MAX
        if self._lens.knots is not None and not has_r_max:
            raise ModelError(f"{self.model} needs a positive r_max, the radius of its last knot.")
        if len(self.coefficients) != len(names := self.coefficient_names):
            count = len(self.coefficients)
            raise ModelError(f"{self.model} has {len(names)} coefficients ({' '.join(names)}), not {count}.")
        if self.model.endswith(FIELD) != (self.field is not None):
            raise ModelError(f"A camera has a correction field exactly if its model's name ends in {FIELD}.")
        if self.field is not None and not self.field.is_one_to_one:
            raise ModelError("The correction field is so steep that it could fold the image.")

    @property
    def matrix(self) -> Array:
        """The 3x3 camera matrix, as a new array.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> camera.matrix.tolist()
            [[400.0, 0.0, 320.0], [0.0, 400.0, 240.0], [0.0, 0.0, 1.0]]
        """
        return np.array([[self.fx, self.skew, self.cx], [0, self.fy, self.cy], [0, 0, 1]])

    @property
    def coefficient_names(self) -> tuple[str, ...]:
        """The name of each of `coefficients`, in order.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> dict(zip(camera.coefficient_names, camera.coefficients))
            {'k1': -0.2}
        """
        return self._lens.warp.names

    @property
    def max_angle(self) -> float:
        """The camera is one-to-one for rays within this angle of its axis, in radians.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> round(camera.max_angle, 2)  # r (1 - 0.2 r²) peaks at r = 1.29, and atan(1.29) = 0.91.
            0.91
        """
        return self._lens.projection.angle(self._limit)

    def project(self, points: ArrayLike) -> Array:
        """Find where points appear in the photo.

        Args:
            points: (..., 3) points or rays in the camera's frame: x right, y down, z forward.

        Returns:
            (..., 2) pixels, which may lie outside the image; NaN for points past `max_angle`.

        Raises:
            ModelError: `points` is not an array of numbers of that shape.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> camera.project([[1, 0, 2], [0, 0, -1]]).round(3).tolist()
            [[510.0, 240.0], [nan, nan]]
        """
        return map_points(lambda *ray: self._to_pixels(*self._lens.projection.to_plane(*ray)), points, 3, 2)

    def unproject(self, pixels: ArrayLike) -> Array:
        """Find the rays that pixels see. This is the inverse of `project`.

        Args:
            pixels: (..., 2) positions in the photo.

        Returns:
            (..., 3) unit rays in the camera's frame; NaN for a pixel that no valid ray reaches.

        Raises:
            ModelError: `pixels` is not an array of numbers of that shape.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> x, y, z = camera.unproject([510, 240]).tolist()
            >>> round(x / z, 6), y
            (0.5, 0.0)
        """
        return map_points(self._to_ray, pixels, 2, 3)

    def undistort_points(self, pixels: ArrayLike) -> Array:
        """Move pixels to where a pinhole camera with the same `matrix` would see them.

        Args:
            pixels: (..., 2) positions in the photo.

        Returns:
            (..., 2) pixels; NaN outside the valid region, and for rays at 90° or more from the axis.

        Raises:
            ModelError: `pixels` is not an array of numbers of that shape.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> camera.undistort_points([510, 240]).round(3).tolist()
            [520.0, 240.0]
        """
        return map_points(lambda u, v: self._scale(*self._pixels_to_pinhole(u, v)), pixels, 2, 2)

    def distort_points(self, pixels: ArrayLike) -> Array:
        """Move a pinhole camera's pixels into the photo. This is the inverse of `undistort_points`.

        Args:
            pixels: (..., 2) positions as a pinhole camera with the same `matrix` sees them.

        Returns:
            (..., 2) positions in the photo; NaN outside the valid region.

        Raises:
            ModelError: `pixels` is not an array of numbers of that shape.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> camera.distort_points([520, 240]).round(3).tolist()
            [510.0, 240.0]
        """
        return map_points(lambda u, v: self._pinhole_to_pixels(*self._normalise(u, v)), pixels, 2, 2)

    def undistortion_maps(
        self, framing: Framing = "same", *, size: tuple[int, int] | None = None, fov: float | None = None
    ) -> Maps:
        """Make the maps with which `cv2.remap` turns a photo into a pinhole image.

        Args:
            framing: "same" (this camera's `matrix`), "crop" (valid pixels only) or "full" (everything
                seen, up to 80° from the axis).
            size: The pinhole image's (width, height). By default the photo's.
            fov: Its field of view across the width, in degrees, in place of a framing.

        Returns:
            `map_x` and `map_y`, float32 and (height, width), and the pinhole image's `camera_matrix`, as a
            named tuple. Its `valid` marks the pixels that have a source; the others point outside the photo.

        Raises:
            ModelError: The framing is unknown or given beside `fov`, `fov` or a size is out of range, or
                the camera is valid in too little of its image to frame it.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> map_x, map_y, matrix = camera.undistortion_maps()
            >>> map_x.shape, round(float(map_x[240, 520]), 2)
            ((480, 640), 510.0)
            >>> bool(camera.undistortion_maps("crop").valid.all())
            True
        """
        return undistortion_maps(self, self._pinhole_to_pixels, framing, size, fov)

    def redistortion_maps(
        self, framing: Framing = "same", *, size: tuple[int, int] | None = None, fov: float | None = None
    ) -> Maps:
        """Make the maps that undo `undistortion_maps` with the same arguments.

        Args:
            framing: How the pinhole image was framed: "same", "crop" or "full".
            size: The (width, height) that it was given, if any.
            fov: The field of view that it was given, in degrees, if any.

        Returns:
            `map_x` and `map_y` in the photo's size, and the pinhole image's `camera_matrix`.

        Raises:
            ModelError: The framing is unknown or given beside `fov`, `fov` or a size is out of range, or
                the camera is valid in too little of its image to frame it.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> round(float(camera.redistortion_maps().map_x[240, 510]), 2)
            520.0
        """
        return redistortion_maps(self, self._pixels_to_pinhole, framing, size, fov)

    def resized(self, size: tuple[int, int]) -> Camera:
        """Make the camera of the same picture, scaled to another size.

        Args:
            size: The new (width, height). The two sides may scale differently.

        Returns:
            A camera with the same distortion and scaled intrinsics.

        Raises:
            ModelError: `size` is not a positive width and height.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> half = camera.resized((320, 240))
            >>> half.fx, half.cx
            (200.0, 159.75)
        """
        width, height = replace(self, image_size=size).image_size  # Checked, and in whole pixels.
        sx, sy = width / self.image_size[0], height / self.image_size[1]
        # The image's edge stays in place, half a pixel from the first pixel's centre.
        cx, cy = self.cx * sx + (sx - 1) / 2, self.cy * sy + (sy - 1) / 2
        return replace(
            self, image_size=size, fx=self.fx * sx, fy=self.fy * sy, cx=cx, cy=cy, skew=self.skew * sx
        )

    def cropped(self, size: tuple[int, int], corner: tuple[float, float] | None = None) -> Camera:
        """Make the camera of a part of the picture.

        Args:
            size: The part's (width, height).
            corner: Where its top-left pixel lies in the whole picture. By default the part is centred.

        Returns:
            A camera with the same distortion and a shifted principal point.

        Raises:
            ModelError: The part is empty, or does not lie within the image.

        Example:
            >>> from lenswright.distortion import Camera
            >>> camera = Camera("radial:2", (640, 480), 400, 400, 320, 240, [-0.2])
            >>> part = camera.cropped((200, 100), corner=(300, 200))
            >>> part.cx, part.cy
            (20.0, 40.0)
        """
        spare_x, spare_y = self.image_size[0] - size[0], self.image_size[1] - size[1]
        left, top = (spare_x // 2, spare_y // 2) if corner is None else corner
        if not (0 <= left <= spare_x and 0 <= top <= spare_y):
            raise ModelError(
                f"A crop of {size[0]}x{size[1]} at ({left:g}, {top:g}) does not lie within the camera's "
                f"{self.image_size[0]}x{self.image_size[1]} image. Give it in the calibrated image's pixels."
            )
        return replace(self, image_size=size, cx=self.cx - left, cy=self.cy - top)

    def __getstate__(self) -> dict[str, Any]:
        # The cached model may hold a user's function, which need not pickle.
        return {name: value for name, value in vars(self).items() if name != "_lens"}

    @cached_property
    def _lens(self) -> Model:
        return find_model(self.model, self.r_max)

    @cached_property
    def _k(self) -> Array:
        return self._lens.warp_arguments(np.array(self.coefficients), self.fx, self.skew)

    @cached_property
    def _limit(self) -> float:
        return self._lens.limit(self._k)

    def _pinhole_to_pixels(self, x: Array, y: Array) -> Pair:
        """Pixels of the rays (x, y, 1)."""
        if self._lens.on_angle:
            x, y = self._lens.projection.to_plane(x, y, np.ones((), x.dtype))
        return self._to_pixels(x, y)

    def _pixels_to_pinhole(self, u: Array, v: Array) -> Pair:
        return PERSPECTIVE.to_plane(*self._to_ray(u, v)) if self._lens.on_angle else self._to_ideal(u, v)

    def _to_pixels(self, x: Array, y: Array) -> Pair:
        xd, yd = self._lens.warp.apply(self._k, x, y)
        if self.field is not None:
            xd, yd = self.field.apply(xd, yd)
        return self._scale(*keep_where(x * x + y * y <= self._limit**2, xd, yd))

    def _to_ideal(self, u: Array, v: Array) -> Pair:
        xd, yd = self._normalise(u, v)
        if self.field is not None:
            xd, yd = self.field.invert(xd, yd)
        return self._lens.warp.invert(self._k, xd, yd, self._limit)

    def _to_ray(self, u: Array, v: Array) -> Triple:
        return self._lens.projection.to_ray(*self._to_ideal(u, v))

    def _scale(self, x: Array, y: Array) -> Pair:
        u = self.fx * x + self.cx
        return (u + self.skew * y if self.skew else u), self.fy * y + self.cy

    def _normalise(self, u: Array, v: Array) -> Pair:
        y = (v - self.cy) / self.fy
        return ((u - self.skew * y if self.skew else u) - self.cx) / self.fx, y
