from dataclasses import replace

import cv2
import numpy as np
import pytest
from rendered_rig import stereo_rig, transform

from lenswright.distortion import Camera, ModelError, Rig
from lenswright.distortion.field import Field
from lenswright.distortion.maps.rectification import rectify

SIZE = (320, 240)
USUAL, OTHER = stereo_rig(SIZE).cameras.values()
FISHEYE = Camera("fisheye", SIZE, 90, 90, 161, 118, (0.02, -0.01, 0, 0))
SPHERE = Camera("double-sphere", SIZE, 95, 95, 158, 121, (-0.2, 0.58))
# It folds within its image, whose corners therefore have no ray.
FOLDING = Camera("radial:2", SIZE, 200, 200, 160, 120, (-0.22,))
LONG = Camera("geometric:4", (200, 150), 900, 905, 98, 77, (0.3, 0, 0.2, 0), skew=1.5)
BUMPS = Field((-1.5, -1.5), 0.5, np.random.default_rng(0).normal(0, 0.002, (2, 7, 7)))
BUMPY = replace(USUAL, model="opencv5+field", field=BUMPS)


def pair_of(first=USUAL, second=OTHER, position=(60, 1, -2), degrees=(1, -2, 0.5)):
    return Rig({"a": first, "b": second}, {"a": np.eye(4), "b": np.linalg.inv(transform(degrees, position))})


PAIRS = {
    "usual": pair_of(),
    "swapped": pair_of(position=(-60, 1, 2)),
    "below": pair_of(position=(3, 60, 1)),
    "above": pair_of(position=(3, -60, 1)),
    "diagonal": pair_of(position=(50, 40, 20)),
    "upside down": pair_of(degrees=(1, 2, 178)),
    "on its side": pair_of(degrees=(1, 2, -91)),
    "converging": pair_of(position=(500, 0, 480), degrees=(0, -89, 0)),
    "converging from above": pair_of(position=(0, -350, 130), degrees=(-45, 0, 0)),
    "diverging": pair_of(degrees=(0, 35, 0)),
    "pitched": pair_of(degrees=(25, 0, 0)),
    "fisheyes": pair_of(FISHEYE, SPHERE),
    "converging fisheyes": pair_of(FISHEYE, SPHERE, (300, 0, 200), (0, -70, 0)),
    "folding": pair_of(FOLDING, BUMPY),
    "long and wide": pair_of(LONG, FISHEYE, degrees=(15, 10, 0)),
    "wide and long": pair_of(USUAL, LONG, degrees=(8, -6, 0)),
}


def seen_by_both(rig):
    """Points, and their pixels in each camera."""
    random = np.random.default_rng(1)
    first = rig.cameras["a"]
    points = first.unproject(random.random((2000, 2)) * first.image_size) * random.uniform(
        300, 2000, (2000, 1)
    )
    pixels = {
        name: rig.cameras[name].project(points @ place[:3, :3].T + place[:3, 3])
        for name, place in rig.camera_from_reference.items()
    }
    seen = np.all(
        [((own > 0) & (own < rig.cameras[n].image_size)).all(axis=1) for n, own in pixels.items()], 0
    )
    return points[seen], {name: own[seen] for name, own in pixels.items()}


@pytest.mark.parametrize("framing", ["same", "crop", "full"])
@pytest.mark.parametrize("kind", PAIRS)
def test_a_point_keeps_its_line_and_q_gives_it_back(kind, framing):
    rig = PAIRS[kind]
    pair, (points, pixels) = rectify(rig, framing=framing), seen_by_both(rig)
    first, second = (pair.cameras[name].points(pixels[name]) for name in "ab")
    shown = np.all([((own > -0.5) & (own < pair.size)).all(axis=1) for own in (first, second)], axis=0)
    assert shown.mean() > 0.25
    points, first, second = points[shown], first[shown], second[shown]

    assert pair.axis == (kind in ("below", "above", "converging from above"))
    np.testing.assert_allclose(first[:, 1 - pair.axis], second[:, 1 - pair.axis], atol=1e-5)
    matrices = pair.opencv_matrices()
    by_q = cv2.perspectiveTransform(np.c_[first, (first - second)[:, pair.axis]][None], matrices["Q"])[0]
    by_p = cv2.triangulatePoints(matrices["P1"], matrices["P2"], first.T, second.T)
    for found in (by_q, (by_p[:3] / by_p[3]).T):
        np.testing.assert_allclose(found @ matrices["R1"], points, atol=0.01)


@pytest.mark.parametrize("kind", PAIRS)
def test_the_frames_are_upright_and_filled(kind):
    rig = PAIRS[kind]
    crop, full = rectify(rig, framing="crop"), rectify(rig, framing="full")
    right, down = crop.cameras["a"].rotation[:2, :2].T
    assert right[0] > abs(right[1]) and down[1] > abs(down[0])
    assert all(own.maps().valid.all() for own in crop.cameras.values())
    # No larger frame would do.
    looser = [replace(own, size=(own.size[0] + 8, own.size[1] + 8)) for own in crop.cameras.values()]
    moved = [replace(own, projection=[[1, 0, 4], [0, 1, 4], [0, 0, 1]] @ own.projection) for own in looser]
    assert not all(own.maps().valid.all() for own in moved)

    for own in full.cameras.values():
        pixels = np.random.default_rng(2).random((500, 2)) * (np.array(own.camera.image_size) - 1)
        within_80 = (own.camera.unproject(pixels) @ own.rotation[2]) > np.cos(np.radians(80))
        placed = own.points(pixels[within_80])
        assert (placed > -0.1).all() and (placed < np.array(full.size) - 0.9).all()

    # At the scale of the first camera, the long lens's picture is 57x42 pixels.
    least = 0.03 if kind == "wide and long" else 0.55
    assert all(own.maps().valid.mean() > least for own in rectify(rig).cameras.values())


@pytest.mark.parametrize("kind", ["usual", "swapped", "below", "above"])
def test_the_conventions_are_those_of_stereo_rectify(kind):
    place = PAIRS[kind].camera_from_reference["b"]
    lenses = [array for own in (USUAL, OTHER) for array in (own.matrix, np.array(own.coefficients))]
    theirs = cv2.stereoRectify(*lenses, SIZE, place[:3, :3].copy(), place[:3, 3:].copy())
    ours = rectify(PAIRS[kind]).opencv_matrices()
    np.testing.assert_allclose([ours["R1"], ours["R2"]], theirs[:2], atol=2e-3)
    np.testing.assert_allclose(
        ours["P2"][:, 3] / ours["P2"][0, 0], theirs[3][:, 3] / theirs[3][0, 0], atol=1e-9
    )
    np.testing.assert_allclose(ours["Q"][3], theirs[4][3], atol=1e-12)


def test_the_maps_are_opencvs_and_the_inverse_undoes_them():
    for own in rectify(PAIRS["converging"], framing="crop").cameras.values():
        lens = own.camera.matrix, np.array(own.camera.coefficients)
        theirs = cv2.initUndistortRectifyMap(*lens, own.rotation, own.projection, own.size, cv2.CV_32F)
        np.testing.assert_allclose(own.maps()[:2], theirs, atol=2e-3)
        back = own.inverse_maps()
        assert back.valid[120, 160]
        there = cv2.remap(theirs[0], back.map_x, back.map_y, cv2.INTER_LINEAR)
        assert there[120, 160] == pytest.approx(160, abs=0.05)


def test_a_picture_that_is_shown_turned_is_rectified_as_it_is_shown():
    pair = rectify(PAIRS["above"], quarter_turns=1)
    assert (pair.size, pair.axis, pair.offset > 0) == (SIZE[::-1], 0, True)
    spot = np.zeros(SIZE[::-1], np.uint8)
    spot[80:86, 110:116] = 255
    shown, rectified = (
        cv2.rotate(spot, cv2.ROTATE_90_CLOCKWISE),
        cv2.remap(spot, *pair.cameras["a"].maps()[:2], 1),
    )
    np.testing.assert_allclose(np.argwhere(rectified).mean(axis=0), np.argwhere(shown).mean(axis=0), atol=8)


def test_size_and_field_of_view():
    pair = rectify(PAIRS["fisheyes"], ("B", "a"), size=(100, 50), fov=90)
    assert list(pair.cameras) == ["b", "a"]
    assert pair.cameras["a"].maps().map_x.shape == (50, 100)
    assert pair.cameras["a"].matrix[0, 0] == pytest.approx(50)


@pytest.mark.parametrize(
    ("position", "degrees", "message"),
    [
        ((5, 0, 100), (0, 0, 0), "b stands ahead of a, 3° from its axis"),
        ((5, 0, -100), (0, 1, 0), "b stands behind a"),
        ((0, 0, 900), (0, 180, 0), "stands ahead of"),
        ((60, 0, 0), (170, 0, 0), "170° apart"),
        ((60, 0, 0), (180, 0, 0), "180° apart"),
        ((60, 0, 0), (70, 0, 0), "nothing in common"),
        ((60, 0, -60), (0, 90, 0), "nothing in common"),
        ((0, 0, 0), (0, 5, 0), "same place"),
    ],
)
def test_a_pair_that_no_plane_holds_is_told_why(position, degrees, message):
    with pytest.raises(ModelError, match=message):
        rectify(pair_of(position=position, degrees=degrees))


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (None, "3 cameras: a, b, c. Choose two"),
        ("ab", "two cameras' names"),
        (("a", "d"), "no camera 'd'"),
        (("a", "A"), "twice"),
    ],
)
def test_a_wrong_pair_is_named(pair, message):
    places = {name: transform(translation=(-60 * index, 0, 0)) for index, name in enumerate("abc")}
    with pytest.raises(ModelError, match=message):
        rectify(Rig(dict.fromkeys("abc", USUAL), places), pair)
