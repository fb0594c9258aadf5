"""From the solver's outcome to the result, in the units and the numbering of the user's observations."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ..detection import Observations, View
from ..distortion import Camera, ModelError
from .deferred import Later
from .errors import CalibrationError
from .result import BoardShape, Calibration, ViewFit
from .selection.outcome import Outcome
from .solver.blocks.board import BoardFault
from .trust.assessment import Assessment, assess
from .trust.next_view.adviser import next_view

_HALF_TURN = np.diag([-1.0, -1.0, 1.0])


def camera_of(outcome: Outcome) -> Camera:
    try:
        return outcome.state.camera(outcome.corners.image_size)
    except ModelError as error:
        raise CalibrationError(f"The fit diverged. {error} Check the corners and the image size.") from None


def result_of(
    observations: Observations,
    outcome: Outcome,
    reasons: dict[int, str],
    camera: Camera | None = None,
    judge: Callable[[], Assessment] | None = None,
) -> Calibration:
    """A rig hands in the `camera`, and the `judge` that knows the joint evidence."""
    corners, state, camera = outcome.corners, outcome.state, camera or camera_of(outcome)
    residuals = state.residuals(corners)
    squares = corners.runs.sums(np.where(corners.kept, (residuals * residuals).sum(axis=0), 0))
    view_rms = np.sqrt(squares / corners.runs.sums(corners.kept)).tolist()
    turns, translations = _poses(outcome)
    rows = {index: row for row, index in enumerate(corners.inputs.tolist())}
    residuals, set_aside = residuals.T.copy(), ~corners.kept

    def view_fit(index: int, view: View) -> ViewFit:
        if (row := rows.get(index)) is None:
            return ViewFit(view.name, False, len(view.pixels), reasons[index])
        own = corners.runs.slices[row]
        return ViewFit(
            view.name,
            used=True,
            corners=len(view.pixels),
            rotation=tuple(turns[row]),
            translation=tuple(translations[row]),
            rms=view_rms[row],
            residuals=-residuals[own] if index in outcome.upside_down else residuals[own],
            outliers=set_aside[own].nonzero()[0],
        )

    fits = tuple(view_fit(index, view) for index, view in enumerate(observations.views))
    assessment = judge or cache(lambda: assess(observations, outcome, camera))
    return Calibration(
        camera,
        observations,
        fits,
        objective=float(squares.sum()),
        rms=float(np.sqrt(squares.sum() / corners.kept.sum())),
        held_out=Later(lambda: assessment().held_out),
        verdict=Later(lambda: assessment().verdict),
        findings=Later(lambda: assessment().findings),
        next_photo=Later(lambda: next_view(camera, observations, fits).words),
        uncertainty=Later(lambda: assessment().uncertainty),
        board_shape=_board_shape(outcome),
        ranking=outcome.ranking,
        choice=outcome.choice,
        plain=outcome.options.plain,
        effects=Later(lambda: assessment().effects),
    )


def _poses(outcome: Outcome) -> tuple[list[Any], list[Any]]:
    """Rotation vectors and translations, for the board points as they were given."""
    frame, poses = outcome.corners.frame, outcome.state.poses
    rotations, positions = poses.rotations.copy(), poses.values.copy()
    for row, index in enumerate(outcome.corners.inputs.tolist()):
        if placement := outcome.placements.get(index):
            positions[row] += rotations[row] @ placement.shift
            rotations[row] = rotations[row] @ placement.turn
        if index in outcome.upside_down:
            rotations[row], positions[row] = _HALF_TURN @ rotations[row], _HALF_TURN @ positions[row]
    rotations = rotations @ frame.axes.T
    translations = positions * frame.size - rotations @ frame.origin
    return Rotation.from_matrix(rotations).as_rotvec().tolist(), translations.tolist()


def _board_shape(outcome: Outcome) -> BoardShape | None:
    corners = outcome.corners
    faults = [block for block in outcome.state.blocks if isinstance(block, BoardFault)]
    if not faults:
        return None
    is_anchored = corners.anchored.any()
    shown = np.flatnonzero(corners.runs.repeat(corners.anchored == is_anchored))
    ids, first = np.unique(corners.drawing.ids[shown], return_index=True)
    felt = [fault for fault in faults if is_anchored or not fault.needs_anchor]
    offsets = sum((fault.offsets(corners.drawing.points[:, ids]) for fault in felt), np.zeros((3, len(ids))))
    to_board = corners.frame.size * corners.frame.axes
    points = (to_board @ corners.board[:, shown[first]]).T + corners.frame.origin
    return BoardShape(", ".join(fault.name for fault in faults), points, (to_board @ offsets).T)
