"""The jobs for the figures of the board, which a camera and a rig share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import cv2
import numpy as np

from ...detection import View
from ...distortion.arrays import Array
from ...viz.board_shape import plot_board_shape
from ...viz.extent import evenly_picked
from ...viz.poses import MOST_BOARDS, board_outline, plot_poses
from ..result import Calibration
from ..rig.record import NO_UNIT
from .jobs import Job

Vector = Sequence[float]
Posed = tuple[View, Vector, Vector]
"""A view with the rotation vector and the translation of camera_from_board."""


def posed_views(calibration: Calibration) -> dict[int, Posed]:
    """By the index of the view."""
    views = calibration.observations.views if calibration.observations else ()
    return {
        index: (view, fit.rotation, fit.translation)
        for index, (view, fit) in enumerate(zip(views, calibration.views, strict=False))
        if fit.used and fit.rotation is not None and fit.translation is not None and len(view.pixels)
    }


def poses_job(cameras: Mapping[str, Array], boards: Sequence[tuple[str, Posed]], unit: str | None) -> Job:
    """`cameras` gives each one's reference_from_camera, and each board names the camera that saw it."""
    outlines = [
        board_outline(*posed) @ cameras[name][:3, :3].T + cameras[name][:3, 3]
        for name, posed in evenly_picked(boards, MOST_BOARDS)
    ]
    return partial(plot_poses, cameras, outlines, len(boards), unit or NO_UNIT)


def shape_job(calibration: Calibration) -> Job | None:
    shape, observations, posed = calibration.board_shape, calibration.observations, posed_views(calibration)
    if shape is None or observations is None or not posed or not np.ptp(shape.points, axis=0).any():
        return None
    # In the board's frame, the camera stands at -Rᵀ t.
    centres = [-cv2.Rodrigues(np.array(turn, float))[0].T @ shift for _, turn, shift in posed.values()]
    to_camera = np.median(centres, axis=0) - shape.points.mean(axis=0)
    return partial(plot_board_shape, shape.points, shape.offsets, to_camera, observations.unit or NO_UNIT)
