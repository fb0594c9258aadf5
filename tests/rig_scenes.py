"""Rigs with known cameras and places, and the corners that they would see."""

from dataclasses import replace

import numpy as np
from rendered_rig import transform
from scenes import flat_board
from scipy.spatial.transform import Rotation

from lenswright.detection import Observations, View
from lenswright.distortion import Camera
from lenswright.distortion.rig import Rig

LENSES = (
    Camera("radial:4", (1280, 960), 900, 900, 650, 470, (-0.2, 0.06)),
    Camera("opencv5", (800, 600), 520, 520, 395, 306, (-0.12, 0.03, 0, 0, 0)),
    Camera("fisheye", (1200, 1000), 430, 430, 605, 492, (-0.02, 0.004, -0.001, 0)),
)
BOARD = flat_board()
MIDDLE = BOARD.mean(axis=0)


def rig_of(places, lenses=LENSES):
    """From each camera's (rotation vector in degrees, position in mm). The lenses take turns."""
    names = ["left", "right"] if len(places) == 2 else [f"cam{i}" for i in range(len(places))]
    cameras = {name: lenses[i % len(lenses)] for i, name in enumerate(names)}
    poses = [np.linalg.inv(transform(*place)) @ transform(*places[0]) for place in places]
    return Rig(cameras, dict(zip(names, poses, strict=True)), "mm")


def pair(degrees=(0.5, -3, 0.4), position=(120, 1, -2), lenses=LENSES):
    return rig_of([((0, 0, 0), (0, 0, 0)), (degrees, position)], lenses)


def fan(count, step=30, radius=150):
    """Cameras on a circle, looking outward, so that each shares a view with its neighbours only."""
    angles = np.radians(step * np.arange(count))
    return rig_of([((0, np.degrees(a), 0), (radius * np.sin(a), 0, radius * np.cos(a))) for a in angles])


def free_poses(rig, count, seed=0, distances=(260, 480), tilt=40, roll=40):
    """reference_from_board, before each camera in turn."""
    rng, names, poses = np.random.default_rng(seed), list(rig.cameras), []
    for index in range(count):
        name = names[index % len(names)]
        camera = rig.cameras[name]
        ray = camera.unproject(rng.uniform(0.12, 0.88, 2) * camera.image_size)
        lean, angle = rng.uniform(0, 2 * np.pi), tilt * rng.uniform(0.3, 1)
        turned = transform((angle * np.cos(lean), angle * np.sin(lean), 0)) @ transform(
            (0, 0, rng.uniform(-roll, roll))
        )
        facing = transform(
            Rotation.align_vectors([ray], [[0, 0, 1]])[0].as_rotvec(degrees=True),
            ray * rng.uniform(*distances),
        )
        poses.append(
            np.linalg.inv(rig.camera_from_reference[name]) @ facing @ turned @ transform(translation=-MIDDLE)
        )
    return poses


def waved(time):
    """reference_from_board of a board that a hand moves smoothly before a pair. `time` counts frames."""
    t = time / 6
    degrees = (30 * np.sin(0.9 * t), 30 * np.sin(0.7 * t + 1), 12 * np.sin(0.5 * t))
    middle = (60 + 110 * np.sin(0.8 * t + 2), 80 * np.sin(1.1 * t), 420 + 70 * np.sin(0.6 * t))
    return transform(degrees, middle) @ transform(translation=-MIDDLE)


def observe(rig, poses, noise=0.1, seed=0, moved=None, printed=BOARD, least=0.6):
    """Each camera's Observations. `moved(name, instant, camera_from_board)` may change one view's pose."""
    rng, found = np.random.default_rng(seed), {}
    for name, camera in rig.cameras.items():
        views = []
        for instant, pose in enumerate(poses):
            pose = rig.camera_from_reference[name] @ pose
            pose = pose if moved is None else moved(name, instant, pose)
            points = printed @ pose[:3, :3].T + pose[:3, 3]
            pixels, middle = camera.project(points), points.mean(axis=0)
            seen = ((pixels >= 0) & (pixels <= np.subtract(camera.image_size, 1))).all(axis=1)
            is_findable = abs(pose[:3, 2] @ middle) > np.cos(np.radians(65)) * np.linalg.norm(middle)
            if seen.mean() >= least and is_findable:
                views.append(
                    View(f"{instant:04}", BOARD[seen], pixels[seen] + rng.normal(0, noise, (seen.sum(), 2)))
                )
        found[name] = Observations(camera.image_size, tuple(views), unit="mm")
    return found


def changed(observations, name, change):
    """With `change(index, view)` applied to one camera's views. None leaves a view out."""
    views = (change(index, view) for index, view in enumerate(observations[name].views))
    return observations | {name: replace(observations[name], views=tuple(filter(None, views)))}


def true_mount(rig, name):
    """The camera's position and rotation vector in degrees, in the reference's frame."""
    reference_from_camera = np.linalg.inv(rig.camera_from_reference[name])
    return reference_from_camera[:3, 3], Rotation.from_matrix(reference_from_camera[:3, :3]).as_rotvec(
        degrees=True
    )


def standard_scores(result, truth):
    """Errors over their stated deviations, by kind."""
    scores = {"baseline": [], "position": [], "angles": [], "intrinsics": []}
    for name, mount in result.mounts.items():
        position, angles = true_mount(truth, name)
        # Half a turn has two rotation vectors.
        if np.linalg.norm(angles - mount.angles) > 180:
            angles *= 1 - 360 / np.linalg.norm(angles)
        scores["baseline"].append((mount.baseline - np.linalg.norm(position)) / mount.baseline_deviation)
        scores["position"].extend((mount.position - position) / mount.position_deviations)
        scores["angles"].extend((mount.angles - angles) / mount.angle_deviations)
    for name, own in result.calibrations.items():
        for key in ("fx", "cx", "cy") if own.uncertainty else ():
            error = getattr(own.camera, key) - getattr(truth.cameras[name], key)
            scores["intrinsics"].append(error / own.uncertainty.deviations[key])
    return scores
