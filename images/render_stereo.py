"""Renders the stereo sample and writes its true rig: `python images/render_stereo.py`."""

from pathlib import Path

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from lenswright.detection.targets.render import board_points, render_photo
from lenswright.distortion import Camera
from lenswright.pipeline import Calibration
from lenswright.pipeline.rig.result import RigCalibration

CAMERAS = {
    "left": Camera("opencv5", (800, 600), 581.0, 581.0, 404.3, 296.1, (-0.21, 0.06, 0, 0, 0)),
    "right": Camera("opencv5", (800, 600), 586.0, 586.0, 394.8, 303.5, (-0.20, 0.05, 0, 0, 0)),
}
# Of the right camera in the left one's frame: mm, and a rotation vector in degrees.
POSITION, ANGLES = (120.0, 0.9, -1.4), (0.5, -1.8, 0.4)
BOARD, SQUARE = "9x6", 25.0

# The left camera's pixel at the board's middle, its distance in mm, and its turn about x, y and z in degrees.
POSES = (
    ((490, 300), 330, (8, -6, 2)),
    ((480, 305), 340, (5, 40, -4)),
    ((500, 295), 340, (-4, -40, 6)),
    ((490, 290), 330, (40, 4, -3)),
    ((485, 310), 330, (-40, -5, 4)),
    ((300, 135), 450, (24, -28, -3)),
    ((765, 130), 470, (26, 30, 4)),
    ((300, 465), 450, (-25, -30, 3)),
    ((765, 470), 470, (-24, 28, -4)),
    ((285, 300), 370, (6, -14, 88)),
    ((670, 300), 350, (-8, 14, 93)),
    ((480, 300), 380, (28, 25, 52)),
    ((165, 150), 450, (20, -25, 5)),
    ((165, 450), 450, (-20, -25, -5)),
)


def main() -> None:
    folder, middle = Path(__file__).parent / "stereo", board_points(BOARD, square=SQUARE).mean(axis=0)
    left_from_right = _transform(Rotation.from_rotvec(ANGLES, degrees=True), POSITION)
    camera_from_left = {"left": np.eye(4), "right": np.linalg.inv(left_from_right)}
    for number, (pixel, distance, (x, y, z)) in enumerate(POSES, 1):
        turn = Rotation.from_euler("zyx", [z, y, x], degrees=True)
        left_from_board = _transform(turn, CAMERAS["left"].unproject(pixel) * distance - turn.apply(middle))
        for index, (name, camera) in enumerate(CAMERAS.items()):
            pose = camera_from_left[name] @ left_from_board
            place = Rotation.from_matrix(pose[:3, :3]).as_rotvec(), pose[:3, 3]
            seed = 100 * index + number
            photo = render_photo(BOARD, camera.unproject, camera.image_size, *place, square=SQUARE, seed=seed)
            (folder / name).mkdir(parents=True, exist_ok=True)
            cv2.imwrite(str(folder / name / f"{number:02}.jpg"), photo, [cv2.IMWRITE_JPEG_QUALITY, 85])
    calibrations = {name: Calibration(camera) for name, camera in CAMERAS.items()}
    RigCalibration(CAMERAS, camera_from_left, "mm", calibrations=calibrations).save(folder / "true-rig.json")


def _transform(rotation: Rotation, translation: np.ndarray | tuple[float, ...]) -> np.ndarray:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation.as_matrix(), translation
    return matrix


if __name__ == "__main__":
    main()
