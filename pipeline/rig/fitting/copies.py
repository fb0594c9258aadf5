"""Instants that nearly copy another in every camera. They join only the last fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...selection.examination import turned_over
from ...selection.repeats import distinct_views, find_originals, refitted_with_copies
from ...solver.corners import side_by_side
from ...solver.runs import Indices
from .joint import Joint, renumbered
from .packing import Given


def original_moments(given: Sequence[Given]) -> Indices:
    """For each moment, the first that shows the same poses to the same cameras."""
    poses = np.full((1 + max(int(camera.moments.max()) for camera in given), len(given)), -1)
    for index, camera in enumerate(given):
        originals = find_originals(camera.corners)
        stand_ins = np.where(distinct_views(originals), np.arange(len(originals)), originals)
        poses[camera.view_moments, index] = stand_ins
    _, firsts, kinds = np.unique(poses, axis=0, return_index=True, return_inverse=True)
    return np.asarray(firsts[kinds.ravel()])


def without_copies(camera: Given, originals: Indices) -> Given:
    moments = camera.view_moments
    return replace(camera, corners=camera.corners.of_instants(originals[moments] == moments))


def with_copies(
    distinct: Joint, given: Sequence[Given], originals: Indices, upside_down: Sequence[tuple[int, ...]]
) -> Joint:
    """A copy shares the fate of its original: set aside, turned over, renumbered or standing apart."""
    parts, stand_ins, moments = [], [], []
    for index, camera in enumerate(given):
        view_of = np.full(len(originals), -1)
        own = np.flatnonzero(distinct.corners.cameras == index)
        view_of[distinct.moments[own]] = own
        views = view_of[originals[camera.view_moments]]
        used, views = camera.corners.of_instants(views >= 0), views[views >= 0]
        is_turned = np.isin(distinct.corners.inputs[views], upside_down[index])
        parts.append(turned_over(used, tuple(used.inputs[is_turned].tolist())))
        stand_ins.append(views)
        moments.append(camera.moments[used.inputs])
    like, corners = np.concatenate(stand_ins), side_by_side(parts, moments)
    keys = np.c_[corners.instants, distinct.corners.instants[like]]
    pairs, instants = np.unique(keys, axis=0, return_inverse=True)
    corners = replace(
        renumbered(corners, distinct.placements[like]),
        instants=instants.ravel(),
        anchored=distinct.corners.anchored[like],
        camera_weights=distinct.corners.camera_weights,
    )
    corners, state = refitted_with_copies(corners, distinct.state, pairs[:, 1])
    return Joint(corners, state, keys[:, 0], distinct.placements[like], distinct.apart[like])
