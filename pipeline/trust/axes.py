"""The paper's question: does this lens distort differently along its two axes?

More coefficients always lower J, and a view's corners share their errors. So the test asks whether the views,
taken as the samples, agree on one difference between the axes. That difference is added to a radial model
rich enough for any symmetric lens, decentring included, so that it cannot make up for a poor f(r).
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from scipy.special import stdtr

from ...distortion import ModelError
from ...distortion.difference import difference
from ..comparison_result import AxisTest
from ..errors import CalibrationError
from ..selection.holdout import Folds
from ..solver.ladder import Ladder
from ..solver.state import State

_PAIRS = {"radial:poly3": "geometric:poly3", "fisheye": "angle-geometric:poly4"}
_LEVEL = 0.05
_FEWEST_VIEWS = 4
_MOST_FOLDS = 200


def compare_axes(ladder: Ladder) -> AxisTest:
    corners, fits = ladder.corners, {}
    for name in _PAIRS:
        with suppress(CalibrationError):
            fits[name] = ladder.fit(name + "+decentring")
    try:
        # Where both suit the lens, the paper's own form is kept.
        name = min(fits, key=lambda name: fits[name].cost * (1.02 if name == "fisheye" else 1))
        radial, geometric = fits[name].state, ladder.fit(_PAIRS[name] + "+decentring").state
        cameras = radial.lens.camera(corners.image_size), geometric.lens.camera(corners.image_size)
        apart = float(np.nanmax(np.hypot(*difference(*cameras, corners.pixels[:, corners.kept].T).T)))
    except (ValueError, CalibrationError, ModelError):
        return AxisTest(False, None, "The axes cannot be compared, because no model fits these corners.")
    gain = f"a function for each lowers J by {max(0.0, 1 - (geometric.rms(corners) / radial.rms(corners)) ** 2):.2%}"
    if len(corners) < _FEWEST_VIEWS:
        sentence = f"{len(corners)} views are too few to tell whether the two axes differ; {gain}."
        return AxisTest(False, None, sentence, *cameras)
    p_value = _p_value(ladder, radial, geometric)
    evidence = f"p = {p_value:.2g} over {len(corners)} views"
    # Exact corners leave only rounding, which may be consistent and is no difference.
    if p_value < _LEVEL and apart > 1e-3:
        sentence = (
            f"This lens is measurably different along its two axes ({evidence}): "
            f"{gain} and moves points by up to {apart:.2g} px."
        )
        return AxisTest(True, p_value, sentence, *cameras)
    sentence = (
        f"This lens is not measurably different along its two axes ({evidence}): "
        f"{gain}, which extra coefficients can bring by chance."
    )
    return AxisTest(False, p_value, sentence, *cameras)


def _p_value(ladder: Ladder, radial: State, geometric: State) -> float:
    """Student's t for kx1 − ky1 with the other coefficients tied, its error from a jackknife over views."""
    start = radial.promoted(geometric.lens.model)
    names, columns = start.lens.names, np.eye(len(start.vector))
    for index, name in enumerate(names):
        if name.startswith("kx"):
            columns[names.index("ky" + name[2:]), index] = 1
    free = [i for i in range(len(columns)) if i >= len(names) or not names[i].startswith("ky")]
    tied = columns[:, [*free, names.index("ky1")]]
    whole, left_out = Folds(ladder.corners, start, _MOST_FOLDS).steps_within(tied, start.prior())
    count = len(left_out)
    error = np.sqrt((count - 1) * left_out[:, -1].var())
    return float(2 * stdtr(count - 1, -abs(whole[-1]) / max(error, 1e-300)))
