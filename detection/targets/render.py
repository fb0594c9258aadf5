"""Realistic photos of a target through any camera, for which the true corners are known."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..grids.sampling import Floats
from .registry import parse_target
from .target import Artwork

# The shares of the light that a laser print reflects.
_INK, _PAPER = 0.1, 0.88
# Rendered at a time, which bounds the memory for rays.
_PIXELS_PER_STRIP = 100_000
# In squares. A ray that meets the board's plane further off runs along it.
_HORIZON = 1e9
# In radii. Further out the nearest dot changes, and the jump in distance would pass for a wide edge.
_MAX_DOT_REACH = 1.3


def board_points(spec: str, *, square: float = 1.0, gap: float | None = None) -> Floats:
    """(n, 3) points of a target, row by row, as `detect` numbers them."""
    return parse_target(spec, gap).points() * square


def render_photo(
    spec: str,
    unproject: Callable[[Floats], Floats],
    image_size: tuple[int, int],
    rotation: ArrayLike,
    translation: ArrayLike,
    *,
    square: float = 1.0,
    gap: float | None = None,
    blur: float = 0.8,
    noise: float = 2.0,
    shading: float = 0.25,
    margin: float = 0.7,
    seed: int = 0,
) -> NDArray[np.uint8]:
    """A grey (h, w) photo of the target, whose point p lies at R(rotation) p + translation.

    `unproject` takes (..., 2) pixels to (..., 3) rays; where it gives NaN the photo is black. `blur` is a
    Gaussian sigma in pixels, `noise` one in grey levels, `shading` the share by which the light falls off,
    and `margin` the paper around the pattern, in squares.
    """
    artwork = parse_target(spec, gap).artwork()
    to_camera = cv2.Rodrigues(np.asarray(rotation, float).reshape(3))[0].astype(float)
    eye = -np.asarray(translation, float).reshape(3) @ to_camera / square
    random = np.random.default_rng(seed)
    width, height = image_size
    scene = _background(random, image_size)
    strip = max(1, _PIXELS_PER_STRIP // width)
    for top in range(0, height, strip):
        rows = scene[top : top + strip]
        # One pixel more on every side gives each pixel's footprint on the board.
        pixels = np.meshgrid(np.arange(-1.0, width + 1), np.arange(top - 1.0, top + len(rows) + 1))
        rays = unproject(np.stack(pixels, axis=-1)) @ to_camera
        _paint(rows, artwork, margin, eye, rays)
        rows[np.isnan(rays[1:-1, 1:-1, 2])] = 0
    scene *= 255 * _light(random, image_size, shading)
    if blur > 0:
        scene = np.asarray(cv2.GaussianBlur(scene, (0, 0), blur), np.float32)
    scene += noise * random.standard_normal(scene.shape, np.float32)
    return scene.clip(0, 255).round().astype(np.uint8)


def _paint(rows: NDArray[np.float32], artwork: Artwork, margin: float, eye: Floats, rays: Floats) -> None:
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = -eye[2] / rays[..., 2]
        distance[~((distance > 0) & (distance < _HORIZON))] = np.nan
    hits = [eye[axis] + distance * rays[..., axis] for axis in (0, 1)]
    spans = [_length(h[1:-1, 2:] - h[1:-1, :-2], h[2:, 1:-1] - h[:-2, 1:-1]) / 2 + 1e-9 for h in hits]
    x, y = (hit[1:-1, 1:-1] for hit in hits)
    paper = np.ones_like(x)
    for position, span, edges in zip((x, y), spans, (artwork.x_edges, artwork.y_edges), strict=True):
        depth = np.minimum(position - edges[0], edges[-1] - position) + margin
        paper *= (0.5 + depth / span).clip(0, 1)
    on = paper > 0
    if artwork.dot_radius is None:
        ink = _cells(artwork, x[on], y[on], spans[0][on], spans[1][on])
    else:
        ink = _dots(artwork, artwork.dot_radius, hits)[on]
    # From behind, only the blank back of the paper is seen.
    rows[on] += paper[on] * (_PAPER + (_INK - _PAPER) * ink * ((eye[2] > 0) == artwork.y_up) - rows[on])


def _cells(artwork: Artwork, x: Floats, y: Floats, x_span: Floats, y_span: Floats) -> Floats:
    """The inked share of each pixel's footprint."""
    column, right = _blend(artwork.x_edges, x, x_span)
    row, below = _blend(artwork.y_edges, y, y_span)
    ink = np.pad(artwork.inked, (1, 2)).astype(float)
    upper = ink[row, column] * (1 - right) + ink[row, column + 1] * right
    lower = ink[row + 1, column] * (1 - right) + ink[row + 1, column + 1] * right
    return np.asarray(upper * (1 - below) + lower * below)


def _blend(edges: Floats, position: Floats, span: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The cell before the nearest edge, counting from 1, and the share of the span past that edge."""
    nearest = np.searchsorted((edges[1:] + edges[:-1]) / 2, position)
    return nearest, (0.5 + (position - edges[nearest]) / span).clip(0, 1)


def _dots(artwork: Artwork, radius: float, hits: list[Floats]) -> Floats:
    x_centres, y_centres = ((edges[1:] + edges[:-1]) / 2 for edges in (artwork.x_edges, artwork.y_edges))
    row = np.searchsorted(artwork.y_edges[1:-1], hits[1])
    column = np.searchsorted(artwork.x_edges[1:-1], hits[0])
    # A dot may reach into the empty cells beside its own.
    towards = np.where(hits[0] > x_centres[column], 1, -1)
    column = np.where(artwork.inked[row, column], column, column + towards).clip(0, len(x_centres) - 1)
    distance = _length(hits[0] - x_centres[column], hits[1] - y_centres[row])
    span = _length(*np.gradient(distance)) + 1e-9
    inked = artwork.inked[row, column] & (distance < _MAX_DOT_REACH * radius)
    return np.asarray(np.nan_to_num((0.5 + (radius - distance) / span).clip(0, 1) * inked)[1:-1, 1:-1])


def _length(x: Floats, y: Floats) -> Floats:
    """Several times as fast as `np.hypot`."""
    return np.sqrt(x * x + y * y)


def _background(random: np.random.Generator, size: tuple[int, int]) -> NDArray[np.float32]:
    """Blotches at several scales, like a wall or a floor out of focus."""
    scene = np.full(size[::-1], random.uniform(0.3, 0.5), np.float32)
    for cells, strength in ((4, 0.07), (14, 0.04), (60, 0.02)):
        blotches = strength * random.standard_normal((cells, cells), np.float32)
        scene += cv2.resize(blotches, size, interpolation=cv2.INTER_CUBIC)
    return scene


def _light(random: np.random.Generator, size: tuple[int, int], shading: float) -> NDArray[np.float32]:
    """A lamp's pool of light, somewhere in the image."""
    x, y = (np.linspace(0, 1, side, dtype=np.float32) - random.uniform(0.2, 0.8) for side in size)
    return np.asarray(1 / (1 + 2 * shading * (x**2 + y[:, None] ** 2)), np.float32)
