"""Which photos were taken together, from their names."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from lenswright.detection import DetectionError
from lenswright.detection.rigs.pairing import by_names_or_position

# Each camera misses other instants, so that pairing by position would be wrong.
SEEN = {"a": [1, 2, 3, 5, 8, 9, 10, 11, 12, 13, 14], "b": [2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 14]}
SECONDS = np.cumsum([3.1, 4.7, 3.6, 7.2, 3.3, 5.4, 9.1, 3.9, 6.3, 4.2, 8.4, 3.4, 5.9, 4.4, 7.7])


def clock(instant, late=0.0):
    return datetime(2024, 3, 9, 23, 59, 20) + timedelta(seconds=SECONDS[instant] + late)


def unix(instant, late=0.0):
    return 1_710_000_000 + SECONDS[instant] + late


def paired(first, second):
    """The true instants that each found one holds, and the findings' codes."""
    names = {"a": [first(i) for i in SEEN["a"]], "b": [second(i) for i in SEEN["b"]]}
    pairing = by_names_or_position(names, "photos")
    held = [[SEEN[camera][index] for camera, index in instant.views.items()] for instant in pairing.instants]
    return held, [finding.code for finding in pairing.findings]


TRUE = [[i] * ((i in SEEN["a"]) + (i in SEEN["b"])) for i in sorted({*SEEN["a"], *SEEN["b"]})]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("{}.png", "{}.jpg"),
        ("left{}.png", "right{:03}.png"),
        ("cam0_{}.png", "cam1_{}.png"),
        ("{}_0.png", "{}_1.png"),
        ("IMG_{:04}.JPG", "rig2-640x480-{}-b.png"),
        ("left.mp4#{}", "right.avi#{}"),
    ],
)
def test_photos_are_paired_by_their_numbers(first, second):
    assert paired(first.format, second.format) == (TRUE, [])


def test_a_take_that_one_camera_missed_keeps_its_number():
    names = {"a": ["a_t1_1", "a_t1_2", "a_t1_3"], "b": ["b_t1_2", "b_t1_3", "b_t2_1", "b_t2_2"]}
    instants = by_names_or_position(names, "photos").instants
    assert [i.views for i in instants] == [{"a": 0}, {"a": 1, "b": 0}, {"a": 2, "b": 1}, {"b": 2}, {"b": 3}]


def test_words_that_vary_count_and_strays_do_not():
    poses = ["near1", "near2", "far1", "far2", "tilt1"]
    names = {
        "a": [f"left_{p}.png" for p in poses] + ["desk.png"],
        "b": [f"right_{p}.png" for p in poses[::-1]],
    }
    instants = by_names_or_position(names, "photos").instants
    assert sorted(list(i.views.values()) for i in instants) == [[0, 4], [1, 3], [2, 2], [3, 1], [4, 0], [5]]


def test_a_number_pairs_photos_whose_seconds_repeat_and_differ():
    def name(camera, late):
        return lambda i: f"{camera}-022420221352{int(19 + i / 2 + late)}-{i}.jpg"

    assert paired(name("back", 0), name("mid", 0.5)) == (TRUE, [])


@pytest.mark.parametrize(
    "name",
    [
        lambda i, late: f"{round(unix(i, late) * 1e9)}.png",
        lambda i, late: f"{unix(i, late):.6f}.png",
        lambda i, late: f"{SECONDS[i] + late:.3f}.png",
        lambda i, late: f"frame_{round(1e6 * (100 + SECONDS[i] + late))}.png",
        lambda i, late: clock(i, late).strftime("%Y-%m-%d_%H-%M-%S.%f.png"),
        lambda i, late: clock(i, 8 * late).strftime("IMG_%Y%m%d_%H%M%S.jpg"),
        # Each camera also counts its own photos, which a missed one puts out of step.
        lambda i, late: f"{SEEN['b' if late else 'a'].index(i)}_{round(unix(i, late) * 1e3)}.png",
    ],
)
def test_photos_are_paired_by_their_times(name):
    assert paired(lambda i: name(i, 0), lambda i: name(i, 0.03 + i % 3 / 50)) == (TRUE, ["paired_by_time"])


@pytest.mark.parametrize("late", [-3600, 2.5, 37])
def test_a_clock_that_is_set_wrong_shows_in_the_rhythm(late):
    held, codes = paired(lambda i: f"{unix(i):.3f}.png", lambda i: f"{unix(i, late + i % 3 / 50):.3f}.png")
    assert (sorted(held), codes) == (TRUE, ["paired_by_time"])


def test_even_intervals_are_never_shifted_to_overlap_more():
    names = {
        c: [f"{1_710_000_000 + i + late:.3f}" for i in range(20)] for c, late in (("a", 0), ("b", 12.01))
    }
    instants = by_names_or_position(names, "photos").instants
    assert [i.views for i in instants if len(i.views) > 1] == [{"a": 12 + i, "b": i} for i in range(8)]


def test_position_is_the_last_resort_and_is_named():
    names = {"a": [f"IMG_{1000 + i}.jpg" for i in range(4)], "b": [f"DSC_{70 + i}.jpg" for i in range(4)]}
    pairing = by_names_or_position(names, "photos")
    assert [instant.views for instant in pairing.instants] == [{"a": i, "b": i} for i in range(4)]
    assert [finding.code for finding in pairing.findings] == ["paired_by_position"]
    with pytest.raises(DetectionError, match=r"IMG_1000\.jpg and b's DSC_71\.jpg.* a has 4, b has 3"):
        by_names_or_position({"a": names["a"], "b": names["b"][1:]}, "photos")
