"""Where each camera stands, with deviations, in numbers and in words."""

from __future__ import annotations

import numpy as np
from scipy.spatial.transform import Rotation

from ....distortion.arrays import Array
from ...solver.algebra import square
from ...solver.blocks.poses import POSE_SIZE, CameraPose, inverted
from ..record import NO_UNIT, Mount, Vector, with_deviation
from .uncertainty import RigErrors

# For a negative and a positive value along x, y and z; then for a turn about each.
_SIDES = (("to the left of", "to the right of"), ("above", "below"), ("behind", "ahead of"))
_TURNS = (("down", "up"), ("to the left", "to the right"), ("anticlockwise", "clockwise"))
# A shift below this share of the baseline, or a turn below this many degrees, is left out of the sentence.
_MINOR_SHIFT, _MINOR_DEGREES = 0.1, 1.0
_NUDGE = 1e-6
# Where each stands among the measures of a pose.
_BASELINE, _POSITION, _ANGLES, _LENGTHS = 0, slice(1, 4), slice(4, 7), slice(4)


def mount_of(errors: RigErrors, camera: int, names: tuple[str, str], unit: str | None) -> Mount:
    """`names` are the camera's and the reference's."""
    pose, size = CameraPose.of(errors.joint.places[camera]), errors.joint.corners.frame.size
    values = _measures(pose, size)
    nudged = np.array([_measures(pose.moved(step), size) for step in _NUDGE * np.eye(POSE_SIZE)])
    slopes = (nudged - values) / _NUDGE
    variances = (slopes.T @ square(errors.squares, errors.place_columns(camera)) @ slopes).diagonal().copy()
    variances[_LENGTHS] += (errors.scale_doubt * values[_LENGTHS]) ** 2
    deviations = np.sqrt(variances)
    return Mount(
        baseline=float(values[_BASELINE]),
        baseline_deviation=float(deviations[_BASELINE]),
        position=_vector(values[_POSITION]),
        position_deviations=_vector(deviations[_POSITION]),
        angles=_vector(values[_ANGLES]),
        angle_deviations=_vector(deviations[_ANGLES]),
        description=_in_words(values, deviations, names, unit or NO_UNIT),
    )


def _measures(pose: CameraPose, size: float) -> Array:
    reference_from_camera = inverted(pose.matrices)
    position = reference_from_camera[:3, 3] * size
    angles = Rotation.from_matrix(reference_from_camera[:3, :3]).as_rotvec(degrees=True)
    return np.concatenate([[np.linalg.norm(position)], position, angles])


def _in_words(values: Array, deviations: Array, names: tuple[str, str], unit: str) -> str:
    (name, reference), position, angles = names, values[_POSITION], values[_ANGLES]
    axes = [a for a in np.argsort(-np.abs(position)) if abs(position[a]) >= _MINOR_SHIFT * values[_BASELINE]]
    lengths = list(map(with_deviation, np.abs(position), deviations[_POSITION]))
    shifts = [f"{lengths[a]} {unit} {_SIDES[a][int(position[a] > 0)]}" for a in axes]
    turns = [
        f"{with_deviation(abs(angles[a]), deviations[_ANGLES][a])}° {_TURNS[a][int(angles[a] > 0)]}"
        for a in np.argsort(-np.abs(angles))
        if abs(angles[a]) >= _MINOR_DEGREES
    ]
    turned = f"is turned {_and(turns)}" if turns else f"parallel to it within {_MINOR_DEGREES:.0f}°"
    return f"{name} is {_and(shifts)} {reference}, and {turned}."


def _and(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _vector(values: Array) -> Vector:
    x, y, z = values.tolist()
    return x, y, z
