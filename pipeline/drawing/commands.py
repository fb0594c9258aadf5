"""The commands that a report offers."""

from __future__ import annotations

from collections.abc import Sequence

from ...viz.report.content import Command
from ..formats.shell import quoted
from .source import Source


def camera_commands(source: Source) -> list[Command]:
    return [
        Command("Undistort photos or a video", f"lenswright undistort {source} photos/ -o undistorted/"),
        Command("Maps for cv2.remap", f"lenswright export {source} --format maps -o maps.npz"),
        Command("OpenCV", f"lenswright export {source} --format opencv -o camera.yml"),
        Command("ROS", f"lenswright export {source} --format ros -o camera.yaml"),
        Command("COLMAP", f"lenswright export {source} --format colmap -o sparse/"),
        Command("The other formats", "lenswright export --help"),
    ]


def rig_commands(
    source: Source, cameras: Sequence[str], pair: Sequence[str] | None, *, is_split: bool
) -> list[Command]:
    """`pair` is one that can be rectified, if there is any. `is_split` says that a frame holds both eyes."""
    commands = []
    if pair:
        two = f"{source} --pair {quoted(','.join(pair))}" if len(cameras) > 2 else str(source)
        inputs = "frames/" if is_split else " ".join(quoted(f"{name}={name}/") for name in pair)
        commands += [
            Command("Rectify photos or videos", f"lenswright rectify {two} {inputs} -o rectified/"),
            Command("Maps for cv2.remap, with Q", f"lenswright export {two} --format maps -o maps/"),
            Command("OpenCV's stereo matrices", f"lenswright export {two} --format opencv -o stereo.yml"),
        ]
    one = Source(source.file, cameras[0])
    return [
        *commands,
        Command("COLMAP", f"lenswright export {source} --format colmap -o sparse/"),
        Command("One camera alone", f"lenswright export {one} --format opencv -o camera.yml"),
        Command("ROS, Kalibr, mrcal, ORB-SLAM and Anipose", "lenswright export --help"),
    ]
