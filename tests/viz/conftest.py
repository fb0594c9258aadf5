import numpy as np
import pytest

from lenswright.detection import Observations, View
from lenswright.distortion import Camera
from lenswright.distortion.field import Field


def _camera(model, coefficients, size=(640, 480), focal=500.0, **more):
    return Camera(model, size, focal, focal, size[0] / 2, size[1] / 2, coefficients, **more)


def _observations(size=(640, 480), boxes=((0.2, 0.2, 0.6, 0.7), (0.4, 0.15, 0.9, 0.85)), names=None):
    views = []
    for index, (left, top, right, bottom) in enumerate(boxes):
        shares = np.dstack(np.meshgrid(np.linspace(left, right, 7), np.linspace(top, bottom, 5))).reshape(
            -1, 2
        )
        name = names[index] if names else f"view{index}.png"
        views.append(View(name, np.pad(shares, ((0, 0), (0, 1))), shares * size))
    return Observations(size, tuple(views))


_BUMP = Field((-0.4, -0.3), 0.2, 0.002 * np.random.default_rng(1).normal(size=(2, 4, 5)))
_KINDS = {
    "undistorted": _camera("radial:2", [0]),
    "per axis, portrait": _camera("geometric:4", [-0.34, 0.15, -0.37, 0.18], size=(480, 1000), focal=700),
    "piecewise": _camera("piecewise:6x3", [0.98, 0.93, 0.85, 0.97, 0.92, 0.84], r_max=0.75),
    "reversed": _camera("du-geometric:2", [0.3, 0.25]),
    "opencv, strip": _camera("opencv5", [-0.28, 0.07, 2e-3, -1e-3, 0.05], size=(6000, 600), focal=5000),
    "past 180": _camera("fisheye", [-0.02, 0.001, 0, 0], focal=160),
    "field": _camera("angle-radial:4+decentring+field", [0.1, 0.01, 1e-3, 0], field=_BUMP),
    "folded": _camera("radial:2", [-0.6]),
}


@pytest.fixture
def make_camera():
    """The principal point is the middle of the image, and both focal lengths are `focal`."""
    return _camera


@pytest.fixture
def make_observations():
    """Each view is a 7x5 lattice filling a box (left, top, right, bottom), in shares of the image."""
    return _observations


@pytest.fixture(params=_KINDS)
def any_camera(request):
    return _KINDS[request.param]


@pytest.fixture
def line():
    """(n, 2): the data of the line with this label."""

    def find(ax, label):
        (found,) = (artist for artist in ax.lines if artist.get_label() == label)
        return found.get_xydata()

    return find
