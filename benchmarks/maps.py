"""Maps and closed-form inverses beside OpenCV's, and the memory that large maps take."""

from __future__ import annotations

import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from measuring import Job, race

from lenswright.distortion import Camera

_CONVERGED = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 1000, 1e-8)


def jobs(data: Path | None) -> Iterator[Job]:
    """No data is needed."""
    # A pincushion lens leaves pixels with no source, which we mask and OpenCV does not.
    for lens, (k1, k2) in {"barrel": (-0.25, 0.08), "pincushion": (0.1, 0.02)}.items():
        camera = _camera("geometric:4", (k1, k2, 0.96 * k1, k2))
        terms = np.array([k1, k2, 0, 0, 0])
        peer = partial(
            cv2.initUndistortRectifyMap,
            camera.matrix,
            terms,
            None,
            camera.matrix,
            camera.image_size,
            cv2.CV_32FC1,
        )
        yield f"12 MP maps, geometric:4, {lens}", *race(camera.undistortion_maps, peer), 1.5

    pixels = np.random.default_rng(0).uniform(0, (3999, 2999), (1_000_000, 1, 2))
    # OpenCV's coefficients describe the very same lenses.
    for name, camera, terms in (
        ("quadratic (radial:6)", _camera("radial:6", (0.2,)), np.array([0, 0, 0, 0, 0, 0.2, 0, 0])),
        ("cubic (radial:2)", _camera("radial:2", (-0.15,)), np.array([-0.15, 0, 0, 0, 0])),
    ):
        iterate = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
        peer = partial(
            iterate, pixels, camera.matrix, terms, R=np.eye(3), P=camera.matrix, criteria=_CONVERGED
        )
        yield (
            f"1 million points, {name} inverse",
            *race(partial(camera.undistort_points, pixels), peer),
            0.33,
        )


def memory() -> Iterator[tuple[str, float, float]]:
    """Name, the peak of allocated memory as a multiple of the maps' own size, and the target."""
    camera = _camera("geometric:4", (-0.25, 0.08, -0.24, 0.08)).resized((7744, 5808))
    for name, make in (
        ("undistortion", camera.undistortion_maps),
        ("redistortion", camera.redistortion_maps),
    ):
        tracemalloc.start()
        maps = make("full")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield (
            f"45 MP {name} maps, peak memory over their size",
            peak / (maps.map_x.nbytes + maps.map_y.nbytes),
            2.0,
        )


def _camera(model: str, coefficients: tuple[float, ...]) -> Camera:
    return Camera(model, (4000, 3000), 3000, 3000, 2010, 1490, coefficients)
