"""Tells bad corners from good ones by their residuals."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from ...distortion.arrays import Array
from ..solver.corners import Corners
from ..solver.runs import Indices, Mask

HUBER = 1.5
"""Beyond this many standard deviations a corner's pull stops growing, at a cost of 5% in efficiency."""
SUSPECT = 5.0
"""Beyond this many it may be set aside. Gaussian noise goes that far in four corners of a million."""
TRIFLE = 0.25
"""Pixels. No error below this makes an outlier, however exact the other corners are."""
POSE_CORNERS = 4
"""The fewest that fix a pose."""

# Standard deviations at which a Cauchy weight is a half.
_CAUCHY = 3
# Stands for the error of a corner that has no image.
_NO_IMAGE = 1e9
# No detector is better than this many pixels, and priors need a noise above 0 to weigh them.
LEAST_NOISE = 1e-4
# The median of the distance is this many standard deviations of a coordinate.
_RAYLEIGH_MEDIAN = np.sqrt(2 * np.log(2))
# n corners lie about this many times their median radius, over √n, apart.
_SPACING = 2.5
_NEIGHBOURS = 5
# A suspect stands alone if it is this far from its neighbours' error, as shares of the limit and of its own.
_OF_LIMIT, _OF_ERROR = 0.8, 0.7
_ALL_PAIRS = 100_000


def errors_of(residuals: Array) -> Array:
    return np.asarray(np.nan_to_num(np.hypot(*residuals), nan=_NO_IMAGE, posinf=_NO_IMAGE))


def noise_of(errors: Array) -> float:
    """Standard deviation of one coordinate, from the median distance, which outliers do not move."""
    return max(float(np.median(errors) / _RAYLEIGH_MEDIAN), LEAST_NOISE)


def view_sizes(corners: Corners) -> Array:
    """Each board's radius in the image, in pixels."""
    runs = corners.runs
    middles = np.array([runs.medians(axis) for axis in corners.pixels])
    return runs.medians(np.hypot(*(corners.pixels - runs.repeat(middles))))


def cauchy_weights(errors: Array, scale: Array | float) -> Array:
    return np.asarray((errors < _NO_IMAGE) / (1 + (errors / (_CAUCHY * scale)) ** 2))


def wary_weights(corners: Corners, residuals: Array) -> Array:
    """For while the model is still too rough to judge any corner."""
    errors = errors_of(residuals)
    return cauchy_weights(errors, noise_of(errors))


def final_weights(corners: Corners, residuals: Array) -> Array:
    """Huber weights, and 0 for outliers. Each camera is measured by its own noise."""
    if len(cameras := corners.by_camera()) > 1:
        ends = np.cumsum([len(own.weights) for own in cameras])[:-1]
        return np.concatenate(list(map(final_weights, cameras, np.hsplit(residuals, ends))))
    errors = errors_of(residuals)
    noise = noise_of(errors)
    kept = ~_outliers(corners, np.nan_to_num(residuals, nan=_NO_IMAGE), errors, noise)
    # A view with few corners left would lose its pose; it is kept whole, at low weights.
    kept |= corners.runs.repeat(corners.runs.sums(kept) < POSE_CORNERS)
    return np.asarray(kept * np.minimum(1, HUBER * noise / np.maximum(errors, 1e-12)))


def _outliers(corners: Corners, residuals: Array, errors: Array, noise: float) -> Mask:
    """A model's error is smooth, so a far-off corner is bad only if its neighbours disagree with it."""
    runs = corners.runs
    limits = np.maximum(SUSPECT * np.maximum(noise, runs.medians(errors)), TRIFLE)
    suspects = errors > runs.repeat(limits)
    spacing = _SPACING * view_sizes(corners) / np.sqrt(runs.counts)
    bad = suspects & (errors > runs.repeat(spacing) / 2)
    for view in np.flatnonzero(runs.sums(suspects)):
        own = runs.slices[view]
        which = np.flatnonzero(suspects[own])
        around = np.median(residuals[:, own][:, _nearest(corners.board[:2, own], which)], axis=2)
        unlike = np.hypot(*(residuals[:, own][:, which] - around))
        bad[own][which] |= unlike > np.maximum(_OF_LIMIT * limits[view], _OF_ERROR * errors[own][which])
    return np.asarray(bad)


def _nearest(plane: Array, which: Indices) -> Indices:
    """(which, neighbours): indices of the corners next to these on the board."""
    if len(which) * plane.shape[1] > _ALL_PAIRS:
        return np.asarray(KDTree(plane.T).query(plane.T[which], _NEIGHBOURS + 1)[1][:, 1:])
    apart = np.hypot(*(plane[:, which, None] - plane[:, None]))
    return np.argsort(apart, axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
