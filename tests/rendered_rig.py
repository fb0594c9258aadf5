"""Rendered photos and videos of one board, as the cameras of a known rig see it."""

from functools import cache
from pathlib import Path

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from lenswright.detection.targets.render import board_points, render_photo
from lenswright.distortion import Camera
from lenswright.distortion.rig import Rig

BOARD, SQUARE = "9x6", 25.0


def transform(degrees=(0, 0, 0), translation=(0, 0, 0)):
    """4x4, from a rotation vector in degrees."""
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec(degrees, degrees=True).as_matrix()
    matrix[:3, 3] = translation
    return matrix


def stereo_rig(size=(640, 480), position=(60, 0.8, -0.5), degrees=(0.6, -2.0, 0.4)):
    """Two slightly different lenses. The right one stands at `position` mm, turned by `degrees`."""
    width, height = size
    left = Camera(
        "opencv5", size, 0.80 * width, 0.80 * width, 0.505 * width, 0.49 * height, (-0.2, 0.06, 0, 0, 0)
    )
    right = Camera(
        "opencv5", size, 0.81 * width, 0.81 * width, 0.49 * width, 0.51 * height, (-0.18, 0.04, 0, 0, 0)
    )
    right_from_left = np.linalg.inv(transform(degrees, position))
    return Rig({"left": left, "right": right}, {"left": np.eye(4), "right": right_from_left}, "mm")


def board_pose(middle, degrees, board=BOARD, square=SQUARE):
    """reference_from_board for a board whose middle is at that point."""
    centred = transform(translation=-board_points(board, square=square).mean(axis=0))
    return transform(degrees, middle) @ centred


def board_poses(count, board=BOARD, square=SQUARE, seed=0):
    """Tilted boards that both cameras of `stereo_rig` see whole."""
    random = np.random.default_rng(seed)
    width = np.ptp(board_points(board, square=square), axis=0).max()
    poses = []
    for angle in 2 * np.pi * np.arange(count) / count:
        middle = (
            30 + 0.25 * width * np.cos(angle),
            0.22 * width * np.sin(angle),
            random.uniform(2, 2.3) * width,
        )
        degrees = (28 * np.sin(2 * angle + 1), 28 * np.cos(2 * angle + 1), random.uniform(-10, 10))
        poses.append(board_pose(middle, degrees, board, square))
    return poses


def waved_board(seconds, board=BOARD, square=SQUARE):
    """reference_from_board at that time, for a board that is waved about and never repeats itself."""
    width = np.ptp(board_points(board, square=square), axis=0).max()
    swing = np.sin(np.array([1.3, 1.9, 0.83, 1.57, 1.11, 0.7]) * seconds + np.arange(6))
    middle = np.array([30, 0, 2.15 * width]) + swing[:3] * width * (0.25, 0.22, 0.2)
    return board_pose(middle, swing[3:] * (28, 28, 10), board, square)


def true_pixels(rig, name, reference_from_board, points):
    camera_from_board = rig.camera_from_reference[name] @ reference_from_board
    return rig.cameras[name].project(points @ camera_from_board[:3, :3].T + camera_from_board[:3, 3])


def render_rig(rig, poses, board=BOARD, square=SQUARE, **looks):
    """For each camera a grey photo of each reference_from_board. `looks` are `render_photo`'s options."""
    return {name: render_camera(rig, name, poses, board, square, **looks) for name in rig.cameras}


def render_camera(rig, name, poses, board=BOARD, square=SQUARE, **looks):
    camera, photos = rig.cameras[name], []

    @cache
    def rays(top, rows):
        """Unprojecting takes longer than the rest, and is the same for every photo."""
        pixels = np.meshgrid(np.arange(-1.0, camera.image_size[0] + 1), top + np.arange(rows))
        return camera.unproject(np.stack(pixels, axis=-1))

    for index, reference_from_board in enumerate(poses):
        pose = rig.camera_from_reference[name] @ reference_from_board
        turn = Rotation.from_matrix(pose[:3, :3]).as_rotvec()
        seed = 1000 * list(rig.cameras).index(name) + index
        photos.append(
            render_photo(
                board,
                lambda pixels: rays(pixels[0, 0, 1], len(pixels)),
                camera.image_size,
                turn,
                pose[:3, 3],
                square=square,
                seed=seed,
                **looks,
            )
        )
    return photos


def save_photos(photos, folder, pattern="{camera}/{number:02}.png"):
    """What `render_rig` made, numbered from 1. Returns the folder."""
    for camera, own in photos.items():
        for number, photo in enumerate(own, 1):
            path = Path(folder) / pattern.format(camera=camera, number=number)
            path.parent.mkdir(parents=True, exist_ok=True)
            assert cv2.imwrite(str(path), photo)
    return Path(folder)


def save_video(frames, path, rate=10):
    """Grey frames as Motion JPEG, in a file that ends in .avi."""
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), rate, frames[0].shape[::-1])
    for frame in frames:
        writer.write(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR))
    writer.release()
    return Path(path)
