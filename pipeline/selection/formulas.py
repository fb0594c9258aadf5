"""The formulas that `auto` tries."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...distortion.models.registry import find_model
from ..solver.corners import Corners
from ..solver.state import State

NARROW = float(np.radians(45))
"""A lens that reaches no further off its axis, 90° across the diagonal, is nobody's fisheye."""
FISHEYE = float(np.radians(75))
"""A lens that was seen to reach this far off its axis may leave the sensor's corners dark."""
# Past this, a perspective model's radius grows too fast for any series to tame.
_WIDEST_PERSPECTIVE = float(np.radians(80))
# With up to this many views, only formulas with up to as many coefficients are tried.
_FEW_VIEWS = 5
# Cross-validation needs more views than this.
_TOO_FEW_TO_COMPARE = 3


@dataclass(frozen=True)
class Formula:
    name: str
    widely_read: bool = False
    """Whether one of OpenCV's two models holds it exactly, and so most other tools."""
    angles: tuple[float, float] = (0.0, np.pi)
    """It is tried on lenses whose angle, as `widest_angle` has it, lies between these."""

    def is_usual(self, widest: float) -> bool:
        """On a narrow lens, nobody expects a formula that other tools would read as a fisheye's."""
        return self.widely_read and not (widest <= NARROW and find_model(self.name).on_angle)


_UP_TO_WIDE, _NARROW_ONLY, _PAST_NARROW = (0.0, _WIDEST_PERSPECTIVE), (0.0, NARROW), (NARROW, np.pi)

# By number of coefficients; among equals, the more usual comes first.
FORMULAS = (
    Formula("radial:2", True, _UP_TO_WIDE),
    Formula("radial:4", True, _UP_TO_WIDE),
    Formula("angle-radial:4", True),
    Formula("radial:2+decentring", True, _NARROW_ONLY),
    Formula("radial:poly3", True, _NARROW_ONLY),
    Formula("radial:4+decentring", True, _UP_TO_WIDE),
    Formula("fisheye", True, _PAST_NARROW),
    Formula("geometric:4", False, _UP_TO_WIDE),
    Formula("angle-radial:4+decentring"),
    Formula("angle-geometric:4"),
    Formula("opencv5", True, _UP_TO_WIDE),
    Formula("angle-radial:poly3+decentring"),
    Formula("fisheye+decentring", False, _PAST_NARROW),
    Formula("angle-radial:poly4+decentring", False, _NARROW_ONLY),
    Formula("geometric:4+decentring", False, _UP_TO_WIDE),
    Formula("angle-radial:poly5+decentring", False, _NARROW_ONLY),
    Formula("opencv8", True, _UP_TO_WIDE),
    Formula("angle-geometric:poly3+decentring", False, _PAST_NARROW),
    Formula("angle-radial:poly6+decentring"),
    Formula("angle-radial:poly8+decentring"),
)
SAFE = (Formula("radial:4"), Formula("angle-radial:4"))


def widest_angle(corners: Corners, state: State) -> float:
    """That of the outermost corner. A wide lens whose boards kept to the middle shows in its focal length."""
    return max(state.widest_angle(corners), float(np.arctan(corners.diagonal / 2 / state.sensor.fx)))


def reached_radius(corners: Corners, state: State) -> float:
    """Pixels from the principal point to the outermost corner."""
    return float(np.hypot(*(corners.pixels[:, corners.kept].T - state.sensor.centre).T).max())


def likely_radius(corners: Corners, state: State) -> float:
    """Pixels from the principal point out to which the lens is taken to see: for a fisheye, to 90°."""
    angle = state.widest_angle(corners)
    if angle < FISHEYE:
        return np.inf
    # In proportion, since the formula may fold before it gets there.
    return reached_radius(corners, state) * max(1, np.pi / 2 / angle)


def follows_angle(corners: Corners, state: State) -> bool:
    """Whether the lens's radius is nearer to the ray's angle than to its tangent, at the outermost corner."""
    angle, radius = state.widest_angle(corners), reached_radius(corners, state) / state.sensor.fx
    return bool(angle >= np.pi / 2 or radius < (angle + np.tan(angle)) / 2)


def formulas_for(views: int, widest: float) -> tuple[Formula, ...]:
    if views <= _TOO_FEW_TO_COMPARE:
        return SAFE
    suited = [formula for formula in FORMULAS if formula.angles[0] < widest <= formula.angles[1]]
    most = _FEW_VIEWS if views <= _FEW_VIEWS else np.inf
    return tuple(formula for formula in suited if len(find_model(formula.name).warp.names) <= most)
