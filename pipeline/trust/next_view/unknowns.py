"""What photos of a board have to pin down, whichever formula is chosen in the end.

The chosen formula will not do for this. One with two coefficients, from three views, takes the image's
corners to be known already. So the lens may depart from it by smooth shapes, each with a Gaussian prior.
"""

from __future__ import annotations

from itertools import accumulate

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


def lens_shapes(x: Array, y: Array) -> Array:
    """(shapes, 2, ...): how each moves the pixels at these offsets from the principal point."""
    xx, xy, yy, zero, one = x * x, x * y, y * y, np.zeros_like(x), np.ones_like(x)
    r2 = xx + yy
    powers = np.array([*accumulate([r2] * len(_RADIAL), np.multiply, initial=one)])
    radial = np.tensordot(_LEGENDRE, powers, 1)
    # Focal length, principal point, aspect, radial, tangential, and a difference between the axes.
    across = [x, one, zero, zero, *(x * radial), xx, xy, r2, zero, x * r2]
    down = [y, zero, one, y, *(y * radial), xy, yy, zero, r2, -y * r2]
    return np.array([across, down]).swapaxes(0, 1)


def board_shapes(x: Array, y: Array, by_y: Array, by_z: Array) -> list[Array]:
    """How a stretch and three bows move the pixels of the points (x, y) on a board of half-width 1.

    `by_y` and `by_z` are the pixels' slopes as the points move along the board's y and off its plane.
    """
    return [y * by_y, x * x * by_z, x * y * by_z, y * y * by_z]
