"""Numbering, pairing and chains. Plain fits are enough to show them, and are quick."""

from dataclasses import replace

import numpy as np
import pytest
from rendered_rig import transform
from rig_scenes import MIDDLE, changed, fan, free_poses, observe, pair, rig_of, true_mount

from lenswright.pipeline import CalibrationError, calibrate_rig

PAIR = pair()
POSES = free_poses(PAIR, 14)
SEEN = observe(PAIR, POSES)


def plain(observations, model="radial:4", **options):
    return calibrate_rig(observations, model=model, plain=True, **options)


def codes(result):
    return {finding.code for finding in result.findings}


def assert_true_places(result, truth, within=0.5):
    for name, mount in result.mounts.items():
        position, angles = true_mount(truth, name)
        assert mount.position == pytest.approx(position, abs=within)
        assert mount.angles == pytest.approx(angles, abs=within / 2)


def renumbered(view, signs):
    return replace(view, board_points=(view.board_points - MIDDLE) * signs + MIDDLE)


@pytest.mark.parametrize(
    ("signs", "every"),
    [((-1, -1, 1), 3), ((-1, -1, 1), 1), ((-1, 1, 1), 1), ((1, -1, 1), 2)],
    ids=["some turned", "all turned", "all mirrored", "some mirrored"],
)
def test_the_numbering_is_settled_by_agreement(signs, every):
    result = plain(changed(SEEN, "right", lambda i, view: view if i % every else renumbered(view, signs)))
    assert result.rms == pytest.approx(plain(SEEN).rms, rel=1e-6)
    assert_true_places(result, PAIR)
    assert not any(instant.apart for instant in result.instants)


def test_a_renumbered_views_pose_is_for_the_points_as_they_were_given():
    given = changed(SEEN, "right", lambda _, view: renumbered(view, (-1, 1, 1)))
    own = plain(given).calibrations["right"]
    for view, fit in zip(given["right"].views, own.views, strict=True):
        pose = transform(np.degrees(fit.rotation), fit.translation)
        pixels = own.camera.project(view.board_points @ pose[:3, :3].T + pose[:3, 3])
        assert np.abs(pixels - view.pixels).max() < 0.5


def test_a_square_board_may_be_numbered_from_any_corner():
    def square(index, view, turns=0):
        kept = view.board_points[:, 0] <= 125
        turn = transform((0, 0, 90 * turns * index))[:3, :3].round()
        points = (view.board_points[kept] - (62.5, 62.5, 0)) @ turn.T + (62.5, 62.5, 0)
        return replace(view, board_points=points, pixels=view.pixels[kept])

    result = plain(changed(changed(SEEN, "left", square), "right", lambda i, view: square(i, view, 1)))
    assert result.rms < 0.15
    assert not any(instant.apart for instant in result.instants)


@pytest.mark.parametrize("cameras", [["right"], ["left", "right"]])
def test_a_cropped_boards_shift_is_settled(cameras):
    rng = np.random.default_rng(0)

    def cropped(_, view):
        kept = view.board_points[:, 0] >= 25 * rng.integers(3)
        points = view.board_points[kept] * rng.choice([-1, 1]) * (1, 1, 0)
        return replace(
            view, board_points=points - points.min(axis=0), pixels=view.pixels[kept], anchored=False
        )

    given = SEEN
    for camera in cameras:
        given = changed(given, camera, cropped)
    result = plain(given)
    assert result.rms < 0.15
    assert not any(instant.apart for instant in result.instants)
    assert_true_places(result, PAIR, within=1)


def test_a_camera_that_never_sees_the_boards_first_corner_is_placed_by_the_boards_planes():
    def cropped(_, view):
        kept = (view.board_points[:, :2] >= (100, 50)).all(axis=1)
        points = view.board_points[kept] - (100, 50, 0)
        return replace(view, board_points=points, pixels=view.pixels[kept], anchored=False)

    result = plain(changed(observe(PAIR, free_poses(PAIR, 24), least=0.95), "right", cropped))
    assert not any(instant.apart for instant in result.instants)
    assert_true_places(result, PAIR, within=1)


def test_a_camera_that_is_rolled_is_not_taken_for_a_turned_numbering():
    rolled = pair(degrees=(0, 0, 170))
    result = plain(observe(rolled, POSES))
    assert_true_places(result, rolled)
    assert "swapped" not in codes(result)


def test_cameras_that_face_each_other_see_the_boards_two_sides():
    facing = rig_of([((0, 0, 0), (0, 0, 0)), ((0, 170, 0), (30, 0, 750))])
    seen = observe(facing, free_poses(facing, 20, distances=(330, 420)))
    result = plain(changed(seen, "right", lambda _, view: renumbered(view, (-1, 1, 1))))
    assert_true_places(result, facing, within=1.5)


@pytest.mark.parametrize("offset", [1, -3])
def test_photos_that_are_numbered_with_an_offset_are_paired_by_their_poses(offset):
    late = changed(SEEN, "right", lambda _, view: replace(view, name=f"{int(view.name) + offset + 10:04}"))
    result = plain(changed(late, "left", lambda _, view: replace(view, name=f"{int(view.name) + 10:04}")))
    assert_true_places(result, PAIR)
    (finding,) = (finding for finding in result.findings if finding.code == "pairing_offset")
    assert f"right are numbered {abs(offset)} {'ahead of' if offset > 0 else 'behind'}" in finding.message


def test_unrelated_photos_are_unusable():
    others = observe(PAIR, free_poses(PAIR, 14, seed=5))
    result = plain(SEEN | {"right": others["right"]}, model="angle-radial:4")
    assert result.verdict == "unusable"
    assert "cameras_disagree" in codes(result)


def test_a_chain_is_enough():
    chain = fan(4, step=45)
    seen = observe(chain, free_poses(chain, 60))
    ends = [{view.name for view in seen[name].views} for name in ("cam0", "cam3")]
    assert not ends[0] & ends[1]
    assert_true_places(plain(seen, model="angle-radial:poly4"), chain, within=1.5)


def test_a_camera_that_nothing_links_is_named_with_the_table():
    three = fan(3, step=10)
    seen = observe(three, free_poses(three, 12))
    seen = changed(seen, "cam0", lambda _, view: view if int(view.name) < 6 else None)
    for name in ("cam1", "cam2"):
        seen = changed(seen, name, lambda _, view: view if int(view.name) >= 6 else None)
    with pytest.raises(CalibrationError) as error:
        plain(seen)
    message, header, *rows = str(error.value).splitlines()
    assert message.startswith("cam0 never saw the board at the same instant as cam1 or cam2.")
    assert header.split() == ["cam0", "cam1", "cam2"]
    assert rows[0].split() == ["cam0", str(len(seen["cam0"].views)), "0", "0"]


def test_few_shared_instants_are_weak():
    shared = sorted({view.name for view in SEEN["left"].views} & {view.name for view in SEEN["right"].views})[
        :2
    ]
    apart = changed(
        SEEN, "right", lambda _, view: view if view.name in shared else replace(view, name="r" + view.name)
    )
    result = plain(apart)
    assert "few_shared" in codes(result)
    assert result.verdict == "weak"
    assert "few_shared" not in codes(plain(SEEN))


@pytest.mark.parametrize("order", [("left", "right"), ("right", "left")])
def test_a_swap_of_left_and_right_is_noticed(order):
    assert "swapped" not in codes(plain({name: SEEN[name] for name in order}))
    assert "swapped" in codes(plain(dict(zip(order, (SEEN[name] for name in reversed(order)), strict=True))))
