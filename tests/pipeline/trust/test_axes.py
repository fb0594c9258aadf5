import pytest
from scenes import ODIS, ODIS_RADIAL, flat_board, flexing, simulate

from lenswright.pipeline import compare


def axes(observations):
    return compare(observations, models="radial:2", plain=True).axes


@pytest.mark.parametrize("seed", range(3))
def test_the_odis_camera_is_called_different_from_views_like_the_papers(seed):
    # Five views of 256 corners, with the noise that the paper's J implies.
    test = axes(simulate(ODIS, 5, 0.57, seed, board=flat_board(16, 16), size=0.75))
    assert test.different
    assert test.sentence.startswith("This lens is measurably different")


@pytest.mark.parametrize(
    "scene",
    [lambda seed: simulate(ODIS_RADIAL, 8, 0.3, seed), lambda seed: flexing(ODIS_RADIAL, 8, seed)],
    ids=["independent-corners", "flexing-board"],
)
def test_symmetric_lenses_are_rarely_called_different(scene):
    assert sum(axes(scene(seed)).different for seed in range(40)) <= 2


def test_three_views_and_exact_corners_show_no_difference():
    assert axes(simulate(ODIS, 3)).p_value is None
    assert not axes(simulate(ODIS_RADIAL, 8, noise=0)).different
