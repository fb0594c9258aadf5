"""Starts from which no fit can be made."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import SIMPLE, simulate

from lenswright.pipeline import CalibrationError
from lenswright.pipeline.observing import usable_corners
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.solver.ladder import Ladder
from lenswright.pipeline.solver.refine import refine


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_slopes_that_overflow_give_our_own_error():
    """The focal length has collapsed and the boards with it, so the pixels stay finite."""
    corners, _ = usable_corners(simulate(SIMPLE, 4))
    state, tiny = Ladder(corners, FitOptions()).fit("radial:4").state, 1e-45
    poses, sensor = state.poses, state.sensor
    state = state.having(
        replace(poses, values=poses.values * [1, 1, tiny], rotations=np.tile(np.eye(3), (4, 1, 1))),
        replace(sensor, values=sensor.values * [tiny, tiny, 1, 1]),
        replace(state.distortion, values=np.zeros(2)),
    )
    assert np.isfinite(state.residuals(corners)).all()
    with pytest.raises(CalibrationError, match="cannot project"):
        refine(corners, state)
