"""The figures and the report of one calibration."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from ... import viz
from ...detection import Observations
from ...viz.corners import plot_sheet
from ...viz.difference import plot_field
from ...viz.grid import plot_grid
from ...viz.views import FittedView, plot_views
from ..result import Calibration
from .boards import posed_views, poses_job, shape_job
from .folder import REPORT
from .jobs import Drawings, Job, started
from .opencv_code import opencv_code
from .report import MOST_THUMBNAILS, make_thumbnails, page_extras, report_page
from .source import Source

# A rig has a page for each camera, and every picture of a video costs a search for its frame.
_THUMBNAILS_IN_A_RIG = 15


class Groundwork:
    """The longest tasks, neither of which needs the verdict. An executor starts on them at once."""

    def __init__(self, calibration: Calibration, executor: Executor | None, report: bool = True) -> None:
        # Sending the whole result would first work out all that it has left for later.
        bare = Calibration(calibration.camera, calibration.observations, calibration.views)
        self.opencv = started(partial(opencv_code, bare), executor if report else None)
        self.pictures = started(partial(make_thumbnails, bare), executor)


def calibration_files(
    calibration: Calibration,
    file_format: str,
    stamp: str,
    source: Source,
    *,
    report: bool,
    executor: Executor | None = None,
    groundwork: Groundwork | None = None,
) -> dict[str, bytes | str]:
    """The content of each file, by its name."""
    groundwork = groundwork or Groundwork(calibration, executor, report)
    kept, pictures = kept_observations(calibration), groundwork.pictures()
    sheets: dict[str, Job] = {}
    if calibration.observations and _has_corners(kept):
        sheets["corners"] = partial(plot_sheet, calibration.observations, pictures)
    # The page shows the sheet's pictures one by one.
    sheet = Drawings(sheets, file_format, stamp, page=False, executor=executor)
    jobs = _lens_jobs(calibration, kept) | _board_jobs(calibration)
    drawings = Drawings(jobs, file_format, stamp, page=report, executor=executor)
    extras = page_extras(calibration, kept) if report else None
    files = sheet.files() | drawings.files()
    if extras:
        files[REPORT] = report_page(
            calibration, kept, drawings.tiles(), pictures, extras, groundwork.opencv(), stamp, source
        )
    return files


def page_alone(calibration: Calibration, stamp: str, source: Source, *, in_rig: bool = False) -> str:
    """In a rig, the board's shape and poses are left to the rig's page."""
    kept = kept_observations(calibration)
    jobs = _lens_jobs(calibration, kept) | ({} if in_rig else _board_jobs(calibration))
    pictures = make_thumbnails(calibration, _THUMBNAILS_IN_A_RIG if in_rig else MOST_THUMBNAILS)
    tiles, extras = Drawings(jobs, None, stamp, page=True).tiles(), page_extras(calibration, kept)
    opencv, rig_page = opencv_code(calibration), f"../{REPORT}" if in_rig else None
    return report_page(calibration, kept, tiles, pictures, extras, opencv, stamp, source, rig_page)


def kept_observations(calibration: Calibration) -> Observations | None:
    """The corners that the camera rests on. Every view keeps its place."""
    if calibration.observations is None or not calibration.views:
        return calibration.observations
    views = []
    for view, fit in zip(calibration.observations.views, calibration.views, strict=True):
        kept = np.full(len(view.pixels), fit.used)
        kept[fit.outliers] = False
        views.append(replace(view, pixels=view.pixels[kept], board_points=view.board_points[kept]))
    return replace(calibration.observations, views=tuple(views))


def _has_corners(kept: Observations | None) -> bool:
    return kept is not None and any(len(view.pixels) for view in kept.views)


def _lens_jobs(calibration: Calibration, kept: Observations | None) -> dict[str, Job]:
    camera, observations, fits = calibration.camera, calibration.observations, calibration.views
    uncertainty = calibration.uncertainty
    jobs: dict[str, Job] = {
        "grid": partial(plot_grid, camera, kept),
        "scale": partial(viz.plot_scale, camera, kept, deviations=uncertainty.scale if uncertainty else None),
        "ellipses": partial(viz.plot_ellipses, camera, kept),
    }
    if camera.field is not None:
        jobs["field"] = partial(plot_field, camera, kept)
    if observations is None or kept is None or not _has_corners(kept):
        return jobs
    jobs["points"] = partial(viz.plot_points, camera, kept)
    jobs["coverage"] = partial(viz.plot_coverage, kept)
    if fits:
        residuals = [fit.residuals if fit.used else () for fit in fits]
        jobs["residuals"] = partial(viz.plot_residuals, observations, residuals, [f.outliers for f in fits])
    fitted = [
        FittedView(number, fit.name, view.pixels, fit.residuals, fit.outliers.tolist(), fit.rms)
        for number, (view, fit) in enumerate(zip(observations.views, fits, strict=False), 1)
        if fit.used and fit.rms is not None and len(fit.residuals)
    ]
    if fitted:
        jobs["views"] = partial(plot_views, fitted)
    if uncertainty is not None and min(uncertainty.projection.shape) > 1:
        jobs["uncertainty"] = partial(viz.plot_uncertainty, uncertainty.projection, kept)
    held_out = {tried.model: tried.held_out for tried in calibration.ranking if tried.held_out is not None}
    if len(held_out) > 1:
        jobs["ranking"] = partial(viz.plot_ranking, held_out, camera.model)
    return jobs


def _board_jobs(calibration: Calibration) -> dict[str, Job]:
    jobs = {}
    boards = [("camera", posed) for posed in posed_views(calibration).values()]
    if boards and calibration.observations:
        jobs["poses"] = poses_job({"camera": np.eye(4)}, boards, calibration.observations.unit)
    if shape := shape_job(calibration):
        jobs["board-shape"] = shape
    return jobs
