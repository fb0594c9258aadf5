"""Finds circles or squares near predicted places, in patches sampled along the lattice."""

from __future__ import annotations

import numpy as np

from ..inputs.photos.photo import Pixels
from .blobs import BlobGrid
from .grid import Cells, Mask, monomials
from .growth import grow
from .guided import GuidedGrid
from .sampling import EDGE_MARGIN, Floats, inside, sample

_STEPS = np.linspace(-0.5, 0.5, 21)
_PATCH = np.stack(np.meshgrid(_STEPS, _STEPS), axis=-1).reshape(-1, 2)
# In cells from the middle. Even a small dot covers this.
_CORE = 0.08
# Of a patch's lightness. Even between fat dots, so much of it is paper.
_PAPER_PERCENTILE = 95
# Of the usual blob's. A shadow leaves more, and blank paper has less.
_MIN_SHARE_OF_CONTRAST = 0.2
# Blur and exposure change a blob's area by less from one end of the board to the other.
_MAX_AREA_RATIO = 1.5


def find_spots(
    image: Pixels, known: GuidedGrid, missing: Cells, lattice: Floats, round_: bool
) -> BlobGrid | None:
    """Those of the known and the missing blobs that look like the usual known one, roughly centred."""
    # As much of the cell as is sure to hold no part of a neighbour.
    offsets = _PATCH[np.linalg.norm(_PATCH, axis=1) <= 0.5] if round_ else _PATCH
    in_cells = offsets @ np.linalg.inv(lattice)
    core = np.linalg.norm(offsets, axis=1) < _CORE

    def patches(maps: Floats) -> Floats:
        return np.asarray(sample(image, *np.moveaxis(monomials(in_cells) @ maps, 2, 0)), float)

    usual = patches(known.local_maps(known.cells))
    dark = bool(usual[:, core].mean() < usual.mean())

    def measure(values: Floats) -> tuple[Floats, Floats, Floats]:
        """Each patch's contrast, and the area and centre of its ink."""
        lightness = values if dark else -values
        ink_level, paper_level = (
            lightness[:, core].mean(axis=1),
            np.percentile(lightness, _PAPER_PERCENTILE, axis=1),
        )
        ink = lightness < ((ink_level + paper_level) / 2)[:, None]
        count = ink.sum(axis=1) + 1e-9
        area = count * (_STEPS[1] - _STEPS[0]) ** 2 / np.linalg.det(lattice)
        return paper_level - ink_level, area, ink @ in_cells / count[:, None]

    usual_contrast, usual_area = (float(np.median(values)) for values in measure(usual)[:2])

    def locate(cells: Cells, maps: Floats) -> tuple[Floats, Mask]:
        contrast, area, centres = measure(patches(maps))
        pixels = (monomials(centres)[:, None] @ maps)[:, 0]
        alike = np.abs(np.log(area / usual_area)) < np.log(_MAX_AREA_RATIO)
        is_inked = contrast > _MIN_SHARE_OF_CONTRAST * usual_contrast
        return pixels, alike & is_inked & inside(image, pixels, EDGE_MARGIN)

    seed = known.including(missing)
    pixels, found = locate(seed.cells, known.local_maps(seed.cells))
    return BlobGrid(grow(seed.at(pixels).where(found), locate), usual_area, dark) if found.any() else None
