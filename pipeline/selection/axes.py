"""The paper's question: does this lens distort differently along its two axes?

More coefficients always lower J, and a view's corners share their errors. So the views are the samples:
an F test weighs the difference between the axes against how much the views disagree on it. The difference
is added to a radial model that suits the lens, so that it cannot make up for a poor f(r) or for decentring.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from scipy.special import fdtrc

from ...distortion import ModelError
from ...distortion.arrays import Array
from ...distortion.difference import difference
from ..comparison_result import AxisTest
from ..errors import CalibrationError
from ..solver.algebra import Quadratic
from ..solver.corners import Corners
from ..solver.ladder import Ladder, Rung
from ..solver.normal import Elimination
from ..solver.state import State
from .cross_validation import Folds

# Radial models for lenses of every width, each with its per-axis counterpart.
_PER_AXIS = {
    f"{form}radial:{function}{extra}": f"{form}geometric:{function}{extra}"
    for form, function in (("", "4"), ("", "poly3"), ("angle-", "poly3"), ("angle-", "poly5"))
    for extra in ("", "+decentring")
}
# The axes may differ in this many of their first coefficients. More would dilute the test.
_DIFFERENCES = 2
# Exact corners leave only rounding, which may be consistent and is no difference.
_ROUNDING_PIXELS = 1e-3
# Half the usual level, since the same corners also chose the radial model.
_LEVEL = 0.025
# With fewer, the fit without one view is barely determined.
_FEWEST_VIEWS = 4
# One view a fold, until the folds' number no longer sharpens the test.
_MOST_FOLDS = 200


def compare_axes(ladder: Ladder) -> AxisTest:
    corners, fits = ladder.corners, {}
    for name in _PER_AXIS:
        with suppress(CalibrationError):
            fits[name] = ladder.fit(name)
    try:
        name = min(fits, key=lambda name: _information(fits[name], corners))
        radial, geometric = fits[name].state, ladder.fit(_PER_AXIS[name]).state
        cameras = radial.camera(corners.image_size), geometric.camera(corners.image_size)
        apart = float(np.nanmax(np.hypot(*difference(*cameras, corners.pixels[:, corners.kept].T).T)))
    except (ValueError, CalibrationError, ModelError):
        return AxisTest(False, None, "The axes cannot be compared, because no model fits these corners.")
    share = max(0.0, 1 - (geometric.rms(corners) / max(radial.rms(corners), 1e-30)) ** 2)
    gain = f"{cameras[1].model} lowers the squared errors of {name} by {share:.2%}"
    if len(corners) < _FEWEST_VIEWS:
        sentence = f"{len(corners)} views are too few to tell whether the two axes differ; {gain}."
        return AxisTest(False, None, sentence, *cameras)
    p_value = _p_value(corners, radial.promoted(geometric.model))
    different = p_value < _LEVEL and apart > _ROUNDING_PIXELS
    effect = f" and moves points by up to {apart:.2g} px" if different else ", which may be chance"
    sentence = (
        f"This lens is {'' if different else 'not '}measurably different along its two axes "
        f"(p = {p_value:.2g} over {len(corners)} views): {gain}{effect}."
    )
    return AxisTest(different, p_value, sentence, *cameras)


def _information(fit: Rung, corners: Corners) -> float:
    """Akaike's criterion with a doubled penalty."""
    return float(2 * corners.kept.sum() * np.log(max(fit.cost, 1e-18)) + 4 * fit.state.distortion.size)


def _p_value(corners: Corners, symmetric: State) -> float:
    """`symmetric` is the radial fit, written in the per-axis model."""
    directions = _with_differences(symmetric)
    folds = Folds(Elimination.at(corners, symmetric), _MOST_FOLDS)
    estimate, covariance = _estimate(folds.posterior.along(directions))
    # Each view's pull on the estimate, against the pull that independent corners would have.
    disagreement = 0.0
    for rest in folds.rests():
        other, wider = _estimate(rest.along(directions))
        disagreement += _squared_length(other - estimate, wider - covariance)
    ratio = _squared_length(estimate, covariance) / max(disagreement / folds.count, 1e-300)
    return float(fdtrc(_DIFFERENCES, _DIFFERENCES * (folds.count - 1), ratio))


def _with_differences(symmetric: State) -> Array:
    """Steps of the shared values, as columns: all those that keep the axes alike, then the differences."""
    shared, distortion = symmetric.layout.shared, symmetric.distortion
    positions = shared.columns([distortion.key]).astype(np.float64)
    along_x, along_y = (own.astype(np.intp) for _, own in distortion.model.warp.split(positions))
    steps = np.eye(shared.size)
    steps[along_y, along_x] = 1
    return np.hstack([np.delete(steps, along_y, axis=1), steps[:, along_y[:_DIFFERENCES]]])


def _estimate(cost: Quadratic) -> tuple[Array, Array]:
    """The differences at the cost's minimum, and their covariance for unit noise."""
    inverse, last = cost.inverse, slice(-_DIFFERENCES, None)
    return -(inverse @ cost.gradient)[last], inverse[last, last]


def _squared_length(vector: Array, covariance: Array) -> float:
    return abs(float(vector @ np.linalg.lstsq(covariance, vector, rcond=None)[0]))
