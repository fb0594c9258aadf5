"""Cameras with known parameters, and the corners that they would see."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from lenswright.detection import Observations, View
from lenswright.distortion import Camera
from lenswright.distortion.difference import difference

SIMPLE = Camera("radial:4", (1280, 960), 1000, 1002, 650, 470, (-0.2, 0.08))
# The paper's fit of geometric:4 to its ODIS camera, less the skew.
ODIS = Camera(
    "geometric:4", (320, 240), 259.448, 255.2091, 140.5699, 114.8777, (-0.3386, 0.1512, -0.3718, 0.1756)
)
ODIS_RADIAL = Camera("radial:4", (320, 240), 260.7658, 255.1489, 140.0581, 113.1727, (-0.3554, 0.1633))
FISHEYE = Camera("fisheye", (1200, 1200), 330, 331, 605, 592, (-0.02, 0.004, -0.001, 0.0001))


def flat_board(columns=9, rows=6, square=25.0):
    return np.array([[x * square, y * square, 0.0] for y in range(rows) for x in range(columns)])


def simulate(
    camera,
    views=15,
    noise=0.1,
    seed=0,
    tilt=40,
    roll=180,
    board=None,
    printed=None,
    size=0.5,
    widest=100,
    record=None,
    facing=True,
):
    """Boards spread over the image, each about `size` of its width, tilted by up to `tilt` degrees.

    `printed` is where the board's corners really are. Corners outside the image are left out.
    A list given as `record` receives each view's corners in the camera's frame.
    Tilts count from the ray to the board if `facing`, and else from the sensor.
    """
    rng = np.random.default_rng(seed)
    board = flat_board() if board is None else board
    printed = board if printed is None else printed
    width = np.ptp(board[:, 0])
    found = []
    while len(found) < views:
        ray = camera.unproject(rng.uniform(0.08, 0.92, 2) * camera.image_size)
        if not ray[2] > np.cos(np.radians(widest - 15)):
            continue
        lean = rng.uniform(0, 2 * np.pi)
        angle = np.radians(tilt) * rng.uniform(0.3, 1)
        turn = Rotation.from_rotvec([angle * np.cos(lean), angle * np.sin(lean), 0])
        turn = turn * Rotation.from_euler("z", rng.uniform(-roll, roll), degrees=True)
        if tilt and facing:
            turn = Rotation.align_vectors([ray], [[0, 0, 1]])[0] * turn
        distance = width * camera.fx / (size * camera.image_size[0]) * rng.uniform(0.9, 1.4)
        points = turn.apply(printed - board.mean(axis=0)) + ray * distance
        pixels = camera.project(points)
        seen = ((pixels >= 0) & (pixels <= np.subtract(camera.image_size, 1))).all(axis=1)
        seen &= points[:, 2] > np.cos(np.radians(widest)) * np.linalg.norm(points, axis=1)
        if seen.mean() > 0.6:
            noisy = pixels[seen] + rng.normal(0, noise, (seen.sum(), 2))
            found.append(View(f"view{len(found):03}", board[seen], noisy))
            if record is not None:
                record.append(points[seen])
    return Observations(camera.image_size, tuple(found), unit="mm")


def within(observations, radius):
    """Only the corners this near to the image's middle, and the views that keep most of theirs."""
    middle, views = np.divide(observations.image_size, 2), []
    for view in observations.views:
        near = np.hypot(*(view.pixels - middle).T) < radius
        if near.mean() > 0.5:
            views.append(replace(view, board_points=view.board_points[near], pixels=view.pixels[near]))
    return replace(observations, views=tuple(views))


def like_the_paper(seed):
    """Five views of 256 corners, with the noise that the paper's J implies."""
    return simulate(ODIS, 5, 0.57, seed, board=flat_board(16, 16), size=0.75)


def distance_between(first, second, observations):
    """RMS pixels between two cameras over the observed corners, after the best rotation."""
    pixels = np.vstack([view.pixels for view in observations.views])
    return float(np.sqrt(np.nanmean((difference(first, second, pixels) ** 2).sum(axis=1))))


def spoiled(observations, seed):
    """With 5% of the corners displaced by 3 to 30 px, and the numbering of the first view scrambled."""
    rng = np.random.default_rng(seed)
    views = []
    for view in observations.views:
        hit = rng.random(len(view.pixels)) < 0.05
        shifts = rng.uniform(3, 30, len(hit)) * np.exp(2j * np.pi * rng.random(len(hit))) * hit
        pixels = view.pixels + np.c_[shifts.real, shifts.imag]
        views.append(replace(view, pixels=pixels if views else rng.permutation(pixels)))
    return replace(observations, views=tuple(views))


def flexing(camera, views, seed):
    """A board that bends differently in every view, so that a view's corners share their errors."""
    rng, board = np.random.default_rng(seed), flat_board()
    x, y, _ = (board - board.mean(axis=0)).T / 100
    shapes = [np.c_[board[:, :2], rng.normal(0, 1, 3) @ [x * x, x * y, y * y]] for _ in range(views)]
    singles = [simulate(camera, 1, seed=rng.integers(2**31), printed=shape).views[0] for shape in shapes]
    return Observations(camera.image_size, tuple(singles))


def for_opencv(observations):
    """The first three arguments of cv2.calibrateCamera."""
    views = [view for view in observations.views if view.reason is None]
    boards = [view.board_points.astype(np.float32) for view in views]
    return boards, [view.pixels.astype(np.float32) for view in views], observations.image_size
