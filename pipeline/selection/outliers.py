"""Tells bad corners from good ones by their residuals."""

from __future__ import annotations

import numpy as np

from ...distortion.arrays import Array
from ..solver.corners import Corners, Mask, view_medians

HUBER = 1.5
"""Beyond this many standard deviations a corner's pull stops growing."""
SUSPECT = 5.0
"""Beyond this many it may be set aside."""
TRIFLE = 0.25
"""Pixels. No error below this makes an outlier, however exact the other corners are."""


def errors_of(residuals: Array) -> Array:
    return np.asarray(np.nan_to_num(np.hypot(*residuals), nan=1e9, posinf=1e9))


def noise_of(errors: Array, corners: Corners) -> float:
    """Standard deviation of one coordinate, from the median distance, which outliers do not move."""
    return max(float(np.median(errors[corners.present])) / np.sqrt(2 * np.log(2)), 1e-4)


def view_sizes(corners: Corners) -> Array:
    """Each board's radius in the image, in pixels."""
    middle = np.array([view_medians(axis, corners.present) for axis in corners.pixels])
    return view_medians(np.hypot(*(corners.pixels - middle[:, :, None])), corners.present)


def wary_weights(corners: Corners, residuals: Array) -> Array:
    """Cauchy weights, for while the model is still too rough to judge any corner."""
    errors = errors_of(residuals)
    return np.asarray(
        corners.present * (errors < 1e9) / (1 + (errors / (3 * noise_of(errors, corners))) ** 2)
    )


def final_weights(corners: Corners, residuals: Array) -> Array:
    """Huber weights, and 0 for outliers."""
    errors = errors_of(residuals)
    noise = noise_of(errors, corners)
    kept = corners.present & ~_outliers(corners, np.nan_to_num(residuals, nan=1e9), errors, noise)
    # A view with few corners left would lose its pose; it is kept whole, at low weights.
    kept = np.where(kept.sum(axis=1, keepdims=True) < 4, corners.present, kept)
    return np.asarray(kept * np.minimum(1, HUBER * noise / np.maximum(errors, 1e-12)))


def _outliers(corners: Corners, residuals: Array, errors: Array, noise: float) -> Mask:
    """A model's error is smooth, so a far-off corner is bad only if its neighbours disagree with it."""
    limits = np.maximum(SUSPECT * np.maximum(noise, view_medians(errors, corners.present)), TRIFLE)
    suspects = corners.present & (errors > limits[:, None])
    spacing = 2.5 * view_sizes(corners) / np.sqrt(corners.present.sum(axis=1))
    bad = suspects & (errors > spacing[:, None] / 2)
    for view in np.flatnonzero(suspects.any(axis=1)):
        own, plane = suspects[view], corners.board[:2, view, corners.present[view]]
        apart = np.hypot(*(corners.board[:2, view, own, None] - plane[:, None]))
        nearest = np.argsort(apart, axis=1, kind="stable")[:, 1:6]
        around = np.median(residuals[:, view][:, nearest], axis=2)
        unlike = np.hypot(*(residuals[:, view, own] - around))
        bad[view, own] |= unlike > np.maximum(0.8 * limits[view], 0.7 * errors[view, own])
    return np.asarray(bad)
