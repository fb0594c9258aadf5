"""Whole commands in fresh processes, beside what people would run in their place."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from measuring import COMMAND, Job, race_commands, run

import lenswright as lw
from lenswright.detection.inputs.corner_files import corners_csv

# The board, and the ratios aimed for without and with the figures.
PHOTOS = {"opencv-left": ((9, 6), 5, 8), "gopro": ((8, 6), 1.3, 2), "phone": ((9, 6), 2, 3.3)}
# mrcal needs a rough focal length.
FOCALS = {"gopro": 560, "wide": 1300, "dslr": 1900}
CLIP_SECONDS = 4


def jobs(data: Path | None) -> Iterator[Job]:
    with tempfile.TemporaryDirectory() as folder:
        if data:
            script = [sys.executable, data.parent / "tools" / "opencv_script.py"]
            for measure in (calibrating, many_views, undistorting):
                yield from measure(data, script, Path(folder))
            yield from beside_mrcal(data, Path(folder))
        yield from video(Path(folder))


def calibrating(data: Path, script: list[object], out: Path) -> Iterator[Job]:
    for name, (board, bare, drawn) in PHOTOS.items():
        ours = [COMMAND, "calibrate", data / "photos" / name, "-o", out]
        peer = [*script, "calibrate", data / "photos" / name, *board, out / "peer.npz"]
        yield f"calibrate --no-plots, {name}", *race_commands([*ours, "--no-plots"], peer), bare
        yield f"calibrate, {name}", *race_commands(ours, peer), drawn


def many_views(data: Path, script: list[object], out: Path) -> Iterator[Job]:
    seen, rng = lw.detect(data / "corners" / "gopro.csv"), np.random.default_rng(0)
    views = [
        replace(view, name=f"{copy}-{view.name}", pixels=rng.normal(view.pixels, 0.1).round(4))
        for copy in range(30)
        for view in seen.views
    ]
    file = out / "many.csv"
    file.write_text(corners_csv(replace(seen, views=tuple(views))))
    ours = [COMMAND, "calibrate", file, "--model", "opencv5", "--plain", "--no-plots", "-o", out]
    peer = [*script, "corners", file, out / "peer.npz"]
    yield f"opencv5 --plain --no-plots, {len(views):,} views from a file", *race_commands(ours, peer), 1.0


def undistorting(data: Path, script: list[object], out: Path) -> Iterator[Job]:
    photos, theirs = out / "photos", out / "theirs"
    for folder in (photos, theirs):
        folder.mkdir()
    originals = sorted((data / "photos" / "phone").glob("*.jpg")) * 5
    for index, photo in enumerate(originals):
        shutil.copyfile(photo, photos / f"{index}.jpg")
    result = lw.calibrate(data / "corners" / "phone.csv", model="opencv5", plain=True)
    result.save(out / "phone.json")
    np.savez(out / "phone.npz", result.camera.matrix, lw.to_opencv(result).D)
    ours = [COMMAND, "undistort", out / "phone.json", photos, "-o", out / "ours"]
    peer = [*script, "undistort", out / "phone.npz", photos, theirs]
    yield f"undistort, {len(originals)} photos of 4 MP", *race_commands(ours, peer), 0.6


def beside_mrcal(data: Path, out: Path) -> Iterator[Job]:
    if not (mrcal := shutil.which("mrcal-calibrate-cameras")):
        return
    for name, focal in FOCALS.items():
        file = data / "corners" / f"{name}.csv"
        seen = lw.detect(file)
        text, (columns, rows), spacing = _as_vnl(seen)
        (out / "corners.vnl").write_text(text)
        peer = [
            mrcal,
            "--corners-cache",
            out / "corners.vnl",
            "--lensmodel",
            "LENSMODEL_OPENCV8",
            "--outdir",
            out,
        ]
        peer += ["--focal", focal, "--imagersize", *seen.image_size, "--object-spacing", spacing]
        peer += ["--object-width-n", columns, "--object-height-n", rows, "*.jpg"]
        ours = [COMMAND, "calibrate", file, "--no-plots", "-o", out]
        yield f"calibrate --no-plots beside mrcal, {name} corners", *race_commands(ours, peer, 2), None


def video(out: Path) -> Iterator[Job]:
    if not (shutil.which("ffmpeg") and find_spec("av")):
        return
    camera = lw.Camera("radial:4", (1920, 1080), 1400, 1400, 965, 535, (-0.25, 0.08))
    lw.Calibration(camera).save(out / "video.json")
    map_x, map_y, _ = lw.export(camera, out / "remap", "ffmpeg").files
    ffmpeg, clip = ["ffmpeg", "-y", "-loglevel", "error"], out / "clip.mp4"
    # The encoder and its settings are those that `undistort` takes for H.264.
    h264 = ["-pix_fmt", "yuv420p", "-c:v", "libx264", "-crf", "16", "-preset", "faster"]
    run([*ffmpeg, "-f", "lavfi", "-i", f"testsrc2=1920x1080:rate=30:duration={CLIP_SECONDS}", *h264, clip])
    pgm = ["-f", "pgm_pipe", "-i"]
    ours = [COMMAND, "undistort", out / "video.json", clip, "-o", out / "ours.mp4"]
    peer = [*ffmpeg, "-i", clip, *pgm, map_x, *pgm, map_y, "-lavfi", "remap", *h264, out / "theirs.mp4"]
    yield f"undistort, {CLIP_SECONDS} s of 1080p video", *race_commands(ours, peer, 2), 1.2


def _as_vnl(seen: lw.Observations) -> tuple[str, tuple[int, int], float]:
    """mrcal's corner file, with the board's size and spacing. It lists every corner, seen or not."""
    xs, ys = (
        np.unique(np.concatenate([view.board_points[:, axis] for view in seen.views])) for axis in (0, 1)
    )
    lines = ["# filename x y level"]
    for index, view in enumerate(seen.views):
        found = {(x, y): pixel for (x, y, _), pixel in zip(view.board_points, view.pixels, strict=True)}
        cells = ("{} {} 0".format(*found[x, y]) if (x, y) in found else "0 0 -" for y in ys for x in xs)
        lines += [f"{index}.jpg {cell}" for cell in cells]
    return "\n".join([*lines, ""]), (len(xs), len(ys)), float(xs[1] - xs[0])
