"""The paper's question: does this lens distort differently along its two axes?

More coefficients always lower J, and a view's corners share their errors. So the views are the samples:
an F test weighs the difference between the axes against how much the views disagree on it. The difference
is added to a radial model that suits the lens, so that it cannot make up for a poor f(r) or for decentring.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from scipy.linalg import block_diag
from scipy.special import fdtrc

from ...distortion import ModelError
from ...distortion.arrays import Array
from ...distortion.difference import difference
from ..comparison_result import AxisTest
from ..errors import CalibrationError
from ..selection.holdout import Folds
from ..solver.corners import Corners
from ..solver.ladder import Ladder
from ..solver.refine import Fit, solve_normal
from ..solver.state import State

_RADIAL = [
    name + extra
    for name in ("radial:4", "radial:poly3", "angle-radial:poly3", "angle-radial:poly5")
    for extra in ("", "+decentring")
]
_DIFFERENCES = ("ky1", "ky2")
# Half the usual level, since the same corners also chose the radial model.
_LEVEL = 0.025
_FEWEST_VIEWS = 4
_MOST_FOLDS = 200


def compare_axes(ladder: Ladder) -> AxisTest:
    corners, fits = ladder.corners, {}
    for name in _RADIAL:
        with suppress(CalibrationError):
            fits[name] = ladder.fit(name)
    try:
        name = min(fits, key=lambda name: _information(fits[name], corners))
        radial, geometric = fits[name].state, ladder.fit(name.replace("radial", "geometric")).state
        cameras = radial.lens.camera(corners.image_size), geometric.lens.camera(corners.image_size)
        apart = float(np.nanmax(np.hypot(*difference(*cameras, corners.pixels[:, corners.kept].T).T)))
    except (ValueError, CalibrationError, ModelError):
        return AxisTest(False, None, "The axes cannot be compared, because no model fits these corners.")
    share = max(0.0, 1 - (geometric.rms(corners) / max(radial.rms(corners), 1e-30)) ** 2)
    gain = f"{cameras[1].model} lowers the J of {name} by {share:.2%}"
    if len(corners) < _FEWEST_VIEWS:
        sentence = f"{len(corners)} views are too few to tell whether the two axes differ; {gain}."
        return AxisTest(False, None, sentence, *cameras)
    p_value = _p_value(corners, radial.promoted(geometric.lens.model))
    # Exact corners leave only rounding, which may be consistent and is no difference.
    different = p_value < _LEVEL and apart > 1e-3
    effect = f" and moves points by up to {apart:.2g} px" if different else ", which may be chance"
    sentence = (
        f"This lens is {'' if different else 'not '}measurably different along its two axes "
        f"(p = {p_value:.2g} over {len(corners)} views): {gain}{effect}."
    )
    return AxisTest(different, p_value, sentence, *cameras)


def _information(fit: Fit, corners: Corners) -> float:
    """Akaike's criterion with a doubled penalty."""
    return float(2 * corners.kept.sum() * np.log(max(fit.cost, 1e-18)) + 4 * len(fit.state.lens.k))


def _p_value(corners: Corners, symmetric: State) -> float:
    """`symmetric` is the radial fit, written in the per-axis model."""
    names, columns = symmetric.lens.names, np.eye(len(symmetric.vector))
    for index, name in enumerate(names):
        if name.startswith("kx"):
            columns[names.index("ky" + name[2:]), index] = 1
    shared = [i for i in range(len(columns)) if i >= len(names) or not names[i].startswith("ky")]
    basis = block_diag(columns[:, shared + [names.index(name) for name in _DIFFERENCES]], 1)
    whole, rests = Folds(corners, symmetric, _MOST_FOLDS).reduced(symmetric.prior())
    estimate, covariance = _estimate(basis.T @ whole @ basis)
    # Each view's pull on the estimate, against the pull that independent corners would have.
    disagreement = 0.0
    for rest in rests:
        other, wider = _estimate(basis.T @ rest @ basis)
        disagreement += _squared_length(other - estimate, wider - covariance)
    count = len(_DIFFERENCES)
    ratio = _squared_length(estimate, covariance) / max(disagreement / len(rests), 1e-300)
    return float(fdtrc(count, count * (len(rests) - 1), ratio))


def _estimate(reduced: Array) -> tuple[Array, Array]:
    """The differences that solve these normal equations, and their covariance for unit noise."""
    count = len(_DIFFERENCES)
    inverse = solve_normal(reduced[:-1, :-1], np.eye(len(reduced) - 1))
    return -(inverse @ reduced[:-1, -1])[-count:], inverse[-count:, -count:]


def _squared_length(vector: Array, covariance: Array) -> float:
    return abs(float(vector @ np.linalg.lstsq(covariance, vector, rcond=None)[0]))
