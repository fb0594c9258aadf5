"""What photos of a board have to pin down, whichever formula is chosen in the end.

The chosen formula will not do for this. One with two coefficients, from three views, takes the image's
corners to be known already. So the lens may depart from it by smooth shapes, each with a Gaussian prior.
"""

from __future__ import annotations

import numpy as np

from ....distortion.arrays import Array
from ...effects.proportions import ANY, PRINTERS

# Spreads of the lens's shapes, as shares of the image's half-diagonal. The focal length and the principal
# point are free, and a ray-traced lens's radial terms fall by about this much from one degree to the next.
_FREE = 0.3
_RADIAL = 0.1, 1e-2, 2e-3, 5e-4, 1e-4
_TANGENTIAL, _PER_AXIS = 1e-3, 2e-4
# Of fy / fx, for pixels that the fit took to be square.
_SQUARE_PIXELS = 1e-3
# A mounted print's bow, as a share of its half-width.
_BOW = 3e-3
# How far the entrance pupil moves forward, in half-widths per squared radian. A fisheye shows it.
_PUPIL = 0.02
# Row i holds the Legendre polynomial of degree 2i + 3, over r, as a series in r².
_LEGENDRE = np.array(
    [
        np.polynomial.legendre.leg2poly(np.eye(degree + 1)[degree])[1::2].tolist()
        + [0] * (len(_RADIAL) - degree // 2)
        for degree in range(3, 2 * len(_RADIAL) + 2, 2)
    ]
)


def spreads(square_pixels: bool) -> Array:
    """The priors of `lens_shapes`, of `board_shapes`, and of the pupil's shift."""
    aspect, stretch = (_SQUARE_PIXELS, PRINTERS) if square_pixels else (ANY, ANY)
    lens = [*[_FREE] * 3, aspect, *_RADIAL, *[_TANGENTIAL] * 4, _PER_AXIS]
    return np.array([*lens, stretch, *[_BOW] * 3, _PUPIL])


def lens_shapes(offsets: Array) -> Array:
    """(..., 2, shapes): how each moves the pixels at (..., 2) offsets from the principal point."""
    x, y = np.moveaxis(offsets, -1, 0)
    xx, xy, yy, zero, one = x * x, x * y, y * y, np.zeros_like(x), np.ones_like(x)
    r2 = xx + yy
    powers = np.vander(r2.ravel(), _LEGENDRE.shape[1], increasing=True)
    radial = (_LEGENDRE @ powers.T).reshape(-1, *x.shape)
    # Focal length, principal point, aspect, radial, tangential, and a difference between the axes.
    across = [x, one, zero, zero, *(x * radial), xx, xy, r2, zero, x * r2]
    down = [y, zero, one, y, *(y * radial), xy, yy, zero, r2, -y * r2]
    return np.moveaxis(np.array([across, down]), (0, 1), (-2, -1))


def board_shapes(points: Array) -> Array:
    """(..., 3, shapes): how a stretch and three bows move (..., 3) points of a board of half-width 1."""
    x, y = points[..., 0], points[..., 1]
    shapes = np.zeros((*points.shape, 4))
    shapes[..., 1, 0] = y
    shapes[..., 2, 1:] = np.stack([x * x, x * y, y * y], axis=-1)
    return shapes
