"""Finds the physical effects in a rig's corners, as selection/survey.py does for one camera."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....distortion.arrays import Array
from ...effects.effect import Proposal, Scene
from ...effects.lag import LAG, lags
from ...effects.pupil import PUPIL
from ...effects.registry import proposals
from ...effects.slip import SLIP
from ...options import FitOptions
from ...selection.aspect import judge_aspect
from ...selection.large_boards import with_corner_offsets
from ...selection.outcome import Doubts
from ...selection.outliers import final_weights
from ...selection.survey import OF_THE_LENS, tied_to_print, with_head_start
from ...selection.weighing import weigh
from ...solver.blocks.base import Block, Scope
from ...solver.blocks.board import STRETCH
from ...solver.blocks.lens import Sensor
from ...solver.blocks.poses import homogeneous, inverted
from ...solver.corners import Corners
from ...solver.refine import refitted
from ...solver.state import State
from .alone import Alone
from .joint import Joint
from .neighbours import with_neighbours

# Degrees between the axes of two cameras that face each other's way, past which they share no far view.
_CONVERGING = 20


@dataclass(frozen=True, eq=False)
class RigSurvey:
    joint: Joint
    """With flexible lenses, and the effects that are kept."""
    doubts: Doubts
    aspect_doubts: tuple[float, ...]
    """For each camera, as `Doubts.aspect`."""


def survey_rig(joint: Joint, cameras: Sequence[Alone], options: FitOptions) -> RigSurvey:
    corners, state = joint.corners, joint.state
    if _converge(joint.places):
        state = state.nowhere(PUPIL)
    # The cameras' weights hold their patterns, so the noise of any that has one stands for all.
    is_patterned = any(camera.examined and camera.examined.survey.doubts.noise for camera in cameras)
    least_noise = _noise_of_first(corners, cameras) * is_patterned
    judged = [s for s in _sensors(state) if not s.held] if options.pixel_aspect is None else []
    state = state.having(*(replace(sensor, aspect_held=False) for sensor in judged))

    offered = [offer for offer in _offers(joint, cameras, options) if offer.block.name != STRETCH]
    first = weigh(corners, with_head_start(corners, state, offered), offered, least_noise)
    corners, state, placed = tied_to_print(corners, first.refitted(corners))
    state = with_corner_offsets(corners, state)
    corners = corners.weighted(final_weights(corners, state.residuals(corners)))
    alive = {block.key for block in (*state.blocks, *first.doubtful)}
    state, aspect_doubts = _with_aspects_judged(corners, state, {sensor.camera for sensor in judged})

    if placed:
        # The board's velocities were in the old numbering.
        state = state.nowhere(LAG)
    offered = _offers(replace(joint, corners=corners, state=state), cameras, options)
    offered = [offer for offer in offered if placed or offer.block.key in alive]
    second = weigh(corners, state, offered, least_noise)
    state = with_corner_offsets(corners, second.refitted(corners))
    placements = joint.placements.copy()
    for instant, placement in placed.items():
        own = corners.instants == instant
        placements[own] = homogeneous(placement.turn, placement.shift) @ placements[own]
    doubtful = tuple(block for block in second.doubtful if block.name not in OF_THE_LENS)
    joint = replace(joint, corners=corners, state=state, placements=placements)
    return RigSurvey(joint, Doubts(doubtful, noise=least_noise), aspect_doubts)


def _noise_of_first(corners: Corners, cameras: Sequence[Alone]) -> float:
    """As the cameras' weights have it."""
    assert corners.camera_weights is not None
    noisiest = int(corners.camera_weights.argmin())
    return float(cameras[noisiest].noise * np.sqrt(corners.camera_weights[noisiest]))


def _offers(joint: Joint, cameras: Sequence[Alone], options: FitOptions) -> list[Proposal]:
    """Those of the board and the rig, and those that each camera alone had any support for."""
    corners, state = joint.corners, joint.state
    of_all = proposals(Scene(corners, state, options))
    offers = [offer for offer in of_all if offer.block.camera is None or offer.block.name == SLIP]
    offers += lags(corners, state, joint.times)
    for index, camera in enumerate(cameras):
        offers += [offer._replace(block=_in_rig(offer.block, index, corners)) for offer in camera.offers]
    return [offer for offer in offers if not (offer.block.name == PUPIL and _converge(joint.places))]


def _converge(places: Array) -> bool:
    """Whether the cameras look in on one spot.

    They then measure at the boards' distance. A moving pupil is left to the lens, since the camera for far
    objects would be the wrong one there.
    """
    reference_from_camera = inverted(places)
    axes, positions = reference_from_camera[:, :3, 2], reference_from_camera[:, :3, 3]
    face_inward = ((positions - positions[:, None]) * (axes[:, None] - axes)).sum(axis=-1) > 0
    return bool((face_inward & (axes @ axes.T < np.cos(np.radians(_CONVERGING)))).any(axis=1).all())


def _in_rig(block: Block, camera: int, corners: Corners) -> Block:
    if block.scope is Scope.INSTANT:
        block = replace(block, values=np.zeros((corners.instant_count, block.size)))
    return replace(block, camera=camera)


def _with_aspects_judged(
    corners: Corners, state: State, judged: set[int | None]
) -> tuple[State, tuple[float, ...]]:
    squared, doubts = [], [0.0] * len(corners.image_sizes)
    for camera, sensor in enumerate(_sensors(state)):
        if camera in judged:
            part = with_neighbours(corners, state, camera)
            if (aspect := judge_aspect(part.corners, part.state)).is_square:
                squared.append(sensor.with_aspect(1.0))
                doubts[camera] = aspect.doubt
    return (refitted(corners, state.having(*squared)) if squared else state), tuple(doubts)


def _sensors(state: State) -> list[Sensor]:
    return sorted((b for b in state.blocks if isinstance(b, Sensor)), key=lambda sensor: sensor.camera or 0)
