"""What the photos so far say, by a fit that is quick enough to follow each one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...detection import DetectionError, Observations
from ...distortion import ModelError
from ..errors import CalibrationError
from ..observing import usable_corners
from ..options import FitOptions
from ..reporting import result_of
from ..selection.outcome import Outcome
from ..selection.screening import screen
from ..solver.threads import numerics
from ..trust.coverage import Coverage, measure_coverage
from ..trust.next_view.adviser import Adviser, Suggestion

# The quick fit leaves fy / fx free. Within this of 1, the final one will most likely find square pixels.
_SQUARENESS = 0.02
# The final fit needs about this many views to tell the board's faults from the lens's.
_ENOUGH_VIEWS = 12
# Above the verdict's demand, so that a set that is called enough is not then called weak.
_ENOUGH_COVERED, _MOST_GAPS = 0.7, 1
# More photos are not worth it if the best would gain less, or the error is below this share of the diagonal.
_SMALL_GAIN, _SMALL_ERROR = 0.1, 2e-4


@dataclass(frozen=True, eq=False)
class Estimate:
    adviser: Adviser
    suggestion: Suggestion
    coverage: Coverage
    error: float
    """Expected, in pixels, as an RMS over what the lens sees."""
    is_enough: bool


def estimate(observations: Observations) -> Estimate | None:
    """The robust fit of one flexible lens that `calibrate` starts with. None while no camera fits."""
    options = FitOptions()
    with numerics():
        try:
            corners, reasons = usable_corners(observations)
            fit = screen(corners, options)
            outcome = Outcome(corners=fit.corners, state=fit.reference, options=options)
            result = result_of(observations, outcome, reasons | fit.dropped)
        except (CalibrationError, DetectionError, ModelError):
            return None
        views = [observations.views[index] for index in fit.corners.inputs]
        coverage = measure_coverage(fit.corners, fit.reference, result.camera, views)
        adviser = Adviser(result.camera, observations, result.views, _SQUARENESS)
        suggestion, error = adviser.suggest(), adviser.forecast.error
    if not np.isfinite(error):
        return None
    is_settled = suggestion.gain < _SMALL_GAIN or error < _SMALL_ERROR * corners.diagonal
    is_covered = coverage.share >= _ENOUGH_COVERED and len(coverage.gaps) <= _MOST_GAPS
    is_enough = len(views) >= _ENOUGH_VIEWS and is_covered and is_settled
    return Estimate(adviser, suggestion, coverage, error, is_enough)
