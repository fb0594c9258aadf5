"""Sub-pixel circles and squares, from their outlines.

Outlines are measured in lattice coordinates, where they are true circles and squares again. So a
circle's centre is free of the bias that perspective and distortion give to the centroid of its image.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..inputs.photos.photo import Pixels
from .blobs import BlobGrid, blob_grids, faint_blob_grids
from .grid import STEADY_WIDTH, Grid, Mask, cross, monomials, overlap
from .picture import Picture
from .sampling import Floats, edge_sigma, inside, photo_blur, sample, smoothed_region
from .shading import shading_around_blobs
from .soundness import MIN_HEXAGONAL_NEIGHBOURS, MIN_NEIGHBOURS, sound_points

CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
"""Of a square, clockwise from the top left."""

SQUARE_LATTICE = np.eye(2)
HEXAGONAL_LATTICE = np.array([[1, 0], [0.5, np.sqrt(0.75)]])
"""Each row is a step of the lattice, on the board."""

_CUT = np.linspace(-1, 1, 17)
_ALONG_CUT = np.array([np.ones_like(_CUT), _CUT], np.float32)
# Each round recentres and narrows the cuts. A few settle them.
_ROUNDS = 4
_ANGLES = np.arange(48) * np.pi / 24
_RAYS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
# The second harmonic takes up what the local map gets wrong about the tilt.
_HARMONICS = np.column_stack([np.ones(len(_ANGLES)), _RAYS, np.cos(2 * _ANGLES), np.sin(2 * _ANGLES)])
_TO_HARMONICS = np.linalg.pinv(_HARMONICS).T
# The sides of a square, each leading up to the corner of the same index.
_NORMALS = np.array([[-1.0, 0], [0, -1], [1, 0], [0, 1]])
_TANGENTS = np.roll(_NORMALS, -1, axis=0)
# Short of the corners, which blur rounds.
_ALONG_SIDE = np.linspace(-0.7, 0.7, 12)
# The outline's departure from its shape, as a share of the radius. A square taken for a circle has 0.11.
_ALWAYS_TRUE, _NEVER_TRUE, _TIMES_TYPICAL = 0.02, 0.06, 4.0
_ODD_SIZE = 0.3
"""What a blob's departure from the usual size counts for, beside that from its shape."""
# So many blobs of another shape are the board, and no faint one need be sought.
_PLAINLY_SEEN = 20
# A dot this many times as wide as the others is a mark. Perspective and glare change widths by less.
_MARK_SIZE = 1.3
# Of a blob's median edge. Where one is fainter, something covers the blob.
_FAINTEST_EDGE = 0.25
# As a share of half the side. Blur rounds the corners of squares, and with them the ends of the sides.
_MAX_BLUR_OF_SQUARES = 0.33
# A cut reaches neither the blob's centre nor the next blob, and never shrinks to nothing. In cells.
_SHARE_OF_RADIUS, _SHARE_OF_GAP, _MIN_REACH = 0.7, 0.9, 0.03
# A cut this long holds the whole of a blurred edge.
_REACH_IN_SIGMAS = 3.5
# Blur is widest, in cells, where the board is most foreshortened, so more than the median is taken.
_BLUR_PERCENTILE = 70
# In pixels from the photo's edge. An outline any nearer may be cut off.
_OUTLINE_MARGIN = 1.5


@dataclass(frozen=True, eq=False)
class Outlines:
    grid: Grid
    blur: float
    radius: float
    """A circle's radius or half a square's side, in cells."""
    shaded: bool
    """Whether steep shading had to be taken out."""
    corners: Floats | None = None
    """(n, 4, 2) for squares, in the order of `CORNERS`."""
    marks: Mask | None = None
    """Which circles are larger than the rest."""

    @property
    def gap(self) -> float:
        """Between neighbours, over their width."""
        return 0.5 / self.radius - 1


Refine = Callable[[Pixels, BlobGrid], Outlines | None]


def find_outlines(picture: Picture, refine: Refine, expected: int) -> list[Outlines]:
    """Lattices of blobs that have the right shape, the largest first.

    The search ends early once one has the `expected` number, unless that is 0.
    """
    found = _best(picture.grey, blob_grids(picture), refine, expected, [])
    other_shapes = (
        len(blobs.grid) >= _PLAINLY_SEEN for lattices in blob_grids(picture) for blobs in lattices
    )
    may_be_faint = found[0].shaded if found else not any(other_shapes)
    if may_be_faint:
        return _best(picture.grey, faint_blob_grids(picture), refine, expected, found)
    return found


def _best(
    grey: Pixels, passes: Iterable[list[BlobGrid]], refine: Refine, expected: int, found: list[Outlines]
) -> list[Outlines]:
    for lattices in passes:
        for blobs in lattices:
            rivals = [known for known in found if overlap(known.grid, blobs.grid)]
            to_beat = max((len(known.grid) for known in rivals), default=0)
            outlines = refine(grey, blobs) if len(blobs.grid) > to_beat else None
            if outlines and len(outlines.grid) > max(len(blobs.grid) / 2, to_beat):
                found = [*(known for known in found if known not in rivals), outlines]
        if expected and any(len(outlines.grid) >= expected for outlines in found):
            break
    return sorted(found, key=lambda outlines: -len(outlines.grid))


def refine_circles(image: Pixels, blobs: BlobGrid, lattice: Floats = SQUARE_LATTICE) -> Outlines:
    sizes = np.ones(len(blobs.grid)) if blobs.sizes is None else blobs.sizes
    marks = sizes > _MARK_SIZE
    first_radii = np.sqrt(blobs.area * np.linalg.det(lattice) / np.pi) * np.where(marks, sizes, 1)
    tracer = _Tracer(image, blobs, first_radii, lattice)
    fit = np.outer(first_radii, [1, 0, 0, 0, 0])
    for _ in range(_ROUNDS):
        radii = fit @ _HARMONICS.T
        radii += tracer.edges(radii[..., None] * _RAYS, _RAYS)
        fit = radii @ _TO_HARMONICS
        misfit = (radii - fit @ _HARMONICS.T).std(axis=1)
        tracer.move(tracer.to_image(fit[:, None, 1:3])[:, 0])
        fit[:, 1:3] = 0
    radius = float(np.median(fit[:, 0]))
    # A mark has a size of its own, so only its shape is judged.
    scales = np.where(marks, np.maximum(fit[:, 0] / radius, 1), 1)
    fit[:, 0] -= radius * scales
    keep = tracer.passed(np.maximum(misfit, _ODD_SIZE * np.abs(fit).max(axis=1)) / scales, radius)
    return Outlines(
        tracer.grid.where(keep), tracer.blur, radius, tracer.shaded, marks=(scales > _MARK_SIZE)[keep]
    )


def refine_squares(image: Pixels, blobs: BlobGrid, true_radius: float | None) -> Outlines:
    """Glare and ink spread move all edges in or out. Knowing `true_radius` allows that to be undone."""
    radius = np.sqrt(blobs.area) / 2
    tracer = _Tracer(image, blobs, np.full(len(blobs.grid), radius), SQUARE_LATTICE)
    normals = np.repeat(_NORMALS, len(_ALONG_SIDE), axis=0)
    lines = np.tile([radius, 0], (len(blobs.grid), 4, 1))  # Each side's distance from the centre, and slope.
    for round_ in range(_ROUNDS):
        if round_:
            centres = (lines[:, :, :1] * _NORMALS).sum(axis=1) / 2
            tracer.move(tracer.to_image(centres[:, None])[:, 0])
            lines[..., 0] -= centres @ _NORMALS.T
        radius = float(np.median(lines[..., 0]))
        terms = np.stack([np.ones_like(_ALONG_SIDE), radius * _ALONG_SIDE])
        distances = lines @ terms
        points = distances[..., None] * _NORMALS[:, None] + terms[1, :, None] * _TANGENTS[:, None]
        distances += tracer.edges(points.reshape(len(lines), -1, 2), normals).reshape(distances.shape)
        lines = distances @ np.linalg.pinv(terms)
        misfit = (distances - lines @ terms).std(axis=2).max(axis=1)
    # A straight-edged thing that covers part of a square leaves straight sides in the wrong places.
    misplacement = np.abs((lines - (radius, 0)) * (1, radius)).max(axis=(1, 2))
    misfit = np.maximum(misfit, _ODD_SIZE * misplacement)
    if true_radius is not None:
        lines[..., 0] -= _edge_spread(tracer, lines[..., 0] - true_radius)
    keep = tracer.passed(misfit, radius, max_sigma=_MAX_BLUR_OF_SQUARES * radius)
    return Outlines(
        tracer.grid.where(keep),
        tracer.blur,
        radius,
        tracer.shaded,
        tracer.to_image(_intersections(lines))[keep],
    )


def _edge_spread(tracer: _Tracer, excess: Floats) -> Floats:
    """The part of each side's (n, 4) excess distance, in cells, that the whole photo shares."""
    axes = tracer.maps[:, 1:3]
    cell_area, cell_sides = cross(axes[:, 0], axes[:, 1]), np.linalg.norm(axes, axis=2)
    pixels_per_cell = np.tile(cell_area[:, None] / cell_sides[:, ::-1], 2)
    # Sharpening in the camera often differs between rows and columns, so each axis has its own spread.
    spreads = (excess * pixels_per_cell).reshape(-1, 2, 2).mean(axis=1)
    # Light spreads no further than the blur. Anything more is an error of the local maps.
    shared = np.median(spreads, axis=0).clip(-tracer.blur, tracer.blur)
    return np.asarray(np.tile(shared, 2) / pixels_per_cell)


def _intersections(lines: Floats) -> Floats:
    """(n, 4, 2): where each side, given by its distance and slope, meets the next."""
    normals, distances = _NORMALS - lines[..., 1:] * _TANGENTS, lines[..., :1]
    both_normals = np.stack([normals, np.roll(normals, -1, axis=1)], axis=2)
    both_distances = np.stack([distances, np.roll(distances, -1, axis=1)], axis=2)
    return np.asarray((np.linalg.pinv(both_normals) @ both_distances)[..., 0])


class _Tracer:
    """Finds the blobs' edges along short cuts, which narrow to the blur as the outline settles."""

    def __init__(self, image: Pixels, blobs: BlobGrid, radii: Floats, lattice: Floats) -> None:
        self._image, self._sign, self._to_cells = image, 1 if blobs.dark else -1, np.linalg.inv(lattice)
        self._min_neighbours = MIN_HEXAGONAL_NEIGHBOURS if lattice is HEXAGONAL_LATTICE else MIN_NEIGHBOURS
        self.grid = blobs.grid
        self.move(blobs.grid.pixels)
        self.blur = 0.0
        self._region, self._origin = smoothed_region(
            image, blobs.grid.pixels, np.abs(self.maps[:, 1:3]).max() * 2
        )
        radius = float(np.median(radii))
        self._shading = shading_around_blobs(image, self.maps, radius, lattice)
        self.shaded = bool(self._shading.any())
        outward_room = _SHARE_OF_GAP * (1 - radius - radii) / 2 + _MIN_REACH
        self._widest = np.maximum(_MIN_REACH, np.minimum(_SHARE_OF_RADIUS * radius, outward_room))
        self._reach = self._widest
        self._sigmas = np.zeros(len(radii))
        self._whole = np.ones(len(radii), bool)

    def move(self, centres: Floats) -> None:
        self.grid = self.grid.at(centres)
        self.maps = self.grid.local_maps(self.grid.cells, width=STEADY_WIDTH)
        self.maps[:, 0] = centres

    def to_image(self, offsets: Floats) -> Floats:
        """(n, k, 2) offsets on the board from each blob's centre, as pixels."""
        return monomials(offsets @ self._to_cells) @ self.maps

    def edges(self, points: Floats, normals: Floats) -> Floats:
        """How far outwards along its normal the edge lies from each of (n, k, 2) lattice offsets."""
        middles = self.to_image(points)
        cuts = self._reach[:, None, None] * normals
        outwards = (self.to_image(points + cuts) - self.to_image(points - cuts)) / 2
        lines = np.stack([middles - self._origin, outwards], axis=-1, dtype=np.float32)
        x, y = (lines[:, :, axis].reshape(-1, 2) @ _ALONG_CUT for axis in (0, 1))
        values = sample(self._region, x, y).reshape(*points.shape[:2], len(_CUT))
        if self.shaded:
            along_cuts = points[:, :, None] + cuts[:, :, None] * _CUT[:, None]
            values -= np.einsum("nkct,nt->nkc", monomials(along_cuts), self._shading)
        values *= self._sign
        rise = values[..., -1] - values[..., 0]
        slopes = np.maximum(np.diff(values, axis=-1), 0)
        # Squared, so that noise and uneven light beside the edge have little pull.
        weights = slopes**2 + 1e-12
        offsets = weights @ ((_CUT[1:] + _CUT[:-1]) / 2) / weights.sum(axis=-1) * self._reach[:, None]
        widths = edge_sigma(slopes, _CUT[1] - _CUT[0])
        self.blur = photo_blur(widths * np.linalg.norm(outwards, axis=-1))
        sigmas = np.percentile(widths, _BLUR_PERCENTILE, axis=1) * self._reach
        self._reach = np.minimum(_REACH_IN_SIGMAS * sigmas + offsets.std(axis=1), self._widest)
        self._sigmas = sigmas
        self._whole = np.all(inside(self._image, middles, _OUTLINE_MARGIN), axis=1)
        self._whole &= rise.min(axis=1) > np.maximum(_FAINTEST_EDGE * np.median(rise, axis=1), 1)
        return np.asarray(offsets)

    def passed(self, misfit: Floats, radius: float, max_sigma: float = np.inf) -> Mask:
        """The blobs that are whole, of the right shape, sharp enough and in their places."""
        limit = np.clip(_TIMES_TYPICAL * np.median(misfit), _ALWAYS_TRUE * radius, _NEVER_TRUE * radius)
        keep = self._whole & (misfit < limit) & (self._sigmas < max_sigma)
        keep[keep] = sound_points(self.grid.where(keep), self._min_neighbours)
        return np.asarray(keep)
