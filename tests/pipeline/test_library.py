"""`calibrate` and `compare` as a program calls them."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from rig_scenes import free_poses, observe, pair
from scenes import ODIS, SIMPLE, for_opencv, simulate
from threadpoolctl import threadpool_info

from lenswright.detection import View
from lenswright.pipeline import CalibrationError, calibrate, calibrate_rig, compare
from lenswright.pipeline.formats.native import to_json
from lenswright.pipeline.formats.rig_file import rig_to_json


@contextmanager
def dask_executor():
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client.get_executor()


@pytest.fixture(scope="module")
def results_on(samples):
    """Of each function that takes an executor, to the last digit."""
    photos, scene = sorted(samples.glob("*.jpg"))[:6], simulate(ODIS, 6)
    stereo = observe(pair(), free_poses(pair(), 7))

    @cache
    def results(executor):
        rows = compare(scene, models="geometric:9,piecewise:6x2,opencv5", executor=executor).rows
        whole = executor.submit(calibrate, scene).result() if executor else calibrate(scene)
        return [
            to_json(calibrate(photos, executor=executor, jobs=None if executor else 1)),
            [row.camera.coefficients for row in rows],
            rig_to_json(calibrate_rig(stereo, executor=executor)),
            to_json(whole),
        ]

    return results


@pytest.mark.parametrize("make", [lambda: ThreadPoolExecutor(2), dask_executor], ids=["threads", "dask"])
def test_an_executor_gives_the_results_of_one_process(make, results_on):
    with make() as executor:
        assert results_on(executor) == results_on(None)


def test_opencvs_lists_are_accepted_and_the_library_leaves_no_trace(capfd):
    boards, pixels, size = for_opencv(simulate(SIMPLE, 6))
    before = threadpool_info(), np.geterr()
    result = calibrate((boards, [points[:, None] for points in pixels]), image_size=size)
    assert result.camera.fx == pytest.approx(SIMPLE.fx, rel=0.005)
    assert pickle.loads(pickle.dumps(result)).findings == result.findings
    assert (threadpool_info(), np.geterr()) == before
    assert capfd.readouterr() == ("", "")
    with pytest.raises(CalibrationError, match="image_size"):
        calibrate((boards, pixels))


def test_views_that_cannot_carry_a_pose_keep_their_place_with_a_reason():
    observations = simulate(SIMPLE, 5, size=0.2)
    board, pixels = observations.views[0].board_points, observations.views[0].pixels
    odd = (
        View("few", board[:3], pixels[:3]),
        View("row", board[:5], pixels[:5]),
        View("nan", board, pixels * np.nan),
    )
    views = calibrate(replace(observations, views=odd + observations.views)).views
    assert [view.used for view in views] == [False] * 3 + [True] * 5
    assert [
        word in view.reason for word, view in zip(["3 corners", "line", "finite"], views, strict=False)
    ] == [True] * 3


def test_too_many_views_are_refused():
    observations = simulate(SIMPLE, 1)
    with pytest.raises(CalibrationError, match="limits"):
        calibrate(replace(observations, views=observations.views * 20_001))


@pytest.mark.filterwarnings("error")
@settings(max_examples=10)
@given(
    seed=st.integers(0, 1000),
    corners=st.sampled_from([4, 5, 12, 54]),
    noise=st.sampled_from([0, 1, 30, 1e4]),
    size=st.sampled_from([(1280, 960), (64, 48), (9000, 20)]),
    model=st.sampled_from(["auto", "opencv8", "du-radial:2", "piecewise:6x2", "fisheye"]),
    plain=st.booleans(),
)
@example(seed=924, corners=12, noise=300, size=(64, 48), model="du-radial:2", plain=True)  # Ends past a fold.
def test_nonsense_corners_give_a_result_that_saves_or_our_own_error(seed, corners, noise, size, model, plain):
    rng, pairs = np.random.default_rng(seed), []
    for view in simulate(SIMPLE, 3 + seed % 3, noise, seed).views:
        some = rng.permutation(len(view.pixels))[:corners]
        pairs.append((view.board_points[some], view.pixels[some]))
    try:
        result = calibrate(pairs, image_size=size, model=model, plain=plain)
    except CalibrationError as error:
        assert str(error).endswith((".", "line"))
    else:
        assert result.verdict != "good"
        assert '"format_version": 1' in to_json(result)
