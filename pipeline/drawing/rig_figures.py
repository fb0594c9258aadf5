"""The figures, the report and the cameras' pages of a rig."""

from __future__ import annotations

import re
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from ...viz.instants import Part, plot_instants
from ..rig.record import InstantFit
from ..rig.result import RigCalibration
from .boards import Posed, posed_views, poses_job, shape_job
from .calibration_figures import page_alone
from .folder import CAMERA_FOLDER, REPORT
from .jobs import Drawings, Job, started
from .rig_report import rig_page
from .source import Source

_LONGEST_SLUG = 40


def rig_files(
    rig: RigCalibration,
    file_format: str,
    stamp: str,
    source: Source,
    *,
    report: bool,
    executor: Executor | None = None,
) -> dict[str, bytes | str]:
    """The content of each file, by its path within the folder."""
    pages = {name: _page_path(number, name) for number, name in enumerate(rig.cameras, 1)} if report else {}
    of_cameras = {
        path: started(
            partial(page_alone, rig.calibrations[name], stamp, replace(source, camera=name), in_rig=True),
            executor,
        )
        for name, path in pages.items()
    }
    drawings = Drawings(_jobs(rig), file_format, stamp, page=report)
    files = drawings.files("rig-")
    if report:
        files[REPORT] = rig_page(rig, drawings.tiles(), pages, stamp, source)
    return files | {path: page() for path, page in of_cameras.items()}


def rig_page_alone(rig: RigCalibration, stamp: str, source: Source) -> str:
    """Without the cameras' pages, and so without links to them."""
    return rig_page(rig, Drawings(_jobs(rig), None, stamp, page=True).tiles(), {}, stamp, source)


def _page_path(number: int, name: str) -> str:
    """The number keeps names apart on any file system, and none of them a device's, such as CON."""
    slug = re.sub(r"[^A-Za-z0-9_]+", "-", name)[:_LONGEST_SLUG].strip("-")
    return f"{CAMERA_FOLDER}/{number}-{slug or 'camera'}.html"


def _jobs(rig: RigCalibration) -> dict[str, Job]:
    places = {name: np.linalg.inv(pose) for name, pose in rig.camera_from_reference.items()}
    jobs = {"poses": poses_job(places, _boards(rig), rig.unit)}
    if rig.instants:
        parts = np.array([[_part(instant, name) for instant in rig.instants] for name in rig.cameras])
        disagreements = np.array([instant.disagreement for instant in rig.instants], float)
        jobs["instants"] = partial(plot_instants, list(rig.cameras), parts, disagreements)
    # All cameras share the board, and each holds the part that it saw.
    shaped = [own for own in rig.calibrations.values() if own.board_shape]
    shaped.sort(key=lambda own: -len(own.board_shape.points) if own.board_shape else 0)
    if shaped and (job := shape_job(shaped[0])):
        jobs["board-shape"] = job
    return jobs


def _boards(rig: RigCalibration) -> list[tuple[str, Posed]]:
    """One for each instant, from the camera that saw most of it."""
    posed, boards = {name: posed_views(own) for name, own in rig.calibrations.items()}, []
    for instant in rig.instants:
        seen = [(name, own) for name in instant.cameras if (own := posed[name].get(instant.views[name]))]
        if seen:
            boards.append(max(seen, key=lambda board: len(board[1][0].pixels)))
    return boards


def _part(instant: InstantFit, camera: str) -> Part:
    if camera in instant.apart:
        return Part.DISAGREES
    if camera in instant.cameras:
        return Part.SHARED if len(instant.cameras) > 1 else Part.ALONE
    return Part.NOT_USED if camera in instant.views else Part.NO_PHOTO
