import pytest
from scenes import ODIS, ODIS_RADIAL, flexing, like_the_paper, simulate

from lenswright.pipeline import compare
from lenswright.pipeline.observing import usable_corners
from lenswright.pipeline.options import FitOptions
from lenswright.pipeline.selection.axes import compare_axes
from lenswright.pipeline.solver.ladder import Ladder


def axes(observations):
    return compare(observations, models="radial:2", plain=True).axes


@pytest.mark.parametrize("seed", range(3))
def test_the_odis_camera_is_called_different_from_views_like_the_papers(seed):
    test = axes(like_the_paper(seed))
    assert test.different
    assert test.sentence.startswith("This lens is measurably different")


@pytest.mark.parametrize(
    "scene",
    [lambda seed: simulate(ODIS_RADIAL, 8, 0.3, seed), lambda seed: flexing(ODIS_RADIAL, 8, seed)],
    ids=["independent-corners", "flexing-board"],
)
def test_symmetric_lenses_are_rarely_called_different(scene, one_thread):
    # The test takes a step of its own from the fits, so rough ones serve, in a third of the time.
    corners = (usable_corners(scene(seed))[0] for seed in range(40))
    assert (
        sum(compare_axes(Ladder(own, FitOptions(plain=True), rough=True)).different for own in corners) <= 2
    )


def test_three_views_and_exact_corners_show_no_difference():
    assert axes(simulate(ODIS, 3)).p_value is None
    assert not axes(simulate(ODIS_RADIAL, 8, noise=0)).different
