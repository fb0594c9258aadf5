"""A calibration in the plain values that the report takes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...detection import Observations
from ...detection.support.parallel import run_all
from ...viz.curves import formula_of
from ...viz.encoding import Tile
from ...viz.extent import evenly_picked
from ...viz.radii import choose_radii
from ...viz.report.before_after import before_and_after
from ...viz.report.content import BeforeAfter, OpenCVCode, Photo, Report, TriedModel
from ...viz.report.next_photo import next_photo_picture
from ...viz.report.page import compile_templates, render_report
from ...viz.thumbnails import Picture, thumbnail
from ..result import Calibration
from ..summary import accuracy, untold_effects
from ..trust.next_view.adviser import next_view
from .boards import posed_views
from .commands import camera_commands
from .source import Source

# More would make the report too large to send. Views left out, the worst fitted and the rest share them.
MOST_THUMBNAILS = 60


def make_thumbnails(calibration: Calibration, most: int = MOST_THUMBNAILS) -> dict[int, Picture]:
    """By index of the view. Of too many views, those left out and the worst fitted come first."""
    observations, fits = calibration.observations, calibration.views
    if observations is None:
        return {}
    views = observations.views
    drawable = [index for index, view in enumerate(views) if view.source or len(view.pixels)]
    notable: set[int] = set()
    if fits:
        left_out = [i for i in drawable if not fits[i].used]
        worst_first = sorted((i for i in drawable if fits[i].used), key=lambda i: -(fits[i].rms or 0))
        notable = {*evenly_picked(left_out, most // 3), *worst_first[: most // 3]}
    others = evenly_picked([i for i in drawable if i not in notable], most - len(notable))
    chosen = sorted([*notable, *others])

    def draw(index: int) -> Picture:
        outliers = fits[index].outliers if fits and fits[index].used else ()
        return thumbnail(views[index], observations.image_size, outliers)

    pictures = run_all(draw, chosen, jobs=None, executor=None, on_done=lambda: None)
    return dict(zip(chosen, pictures, strict=True))


class Extras(NamedTuple):
    """What takes time on the page, besides its figures, its photos and OpenCV's arrays."""

    on_angle: bool
    before_after: BeforeAfter | None
    next_picture: Picture | None


def page_extras(calibration: Calibration, kept: Observations | None) -> Extras:
    compile_templates()
    before_after = before_and_after(calibration.camera, kept) if kept else None
    on_angle = choose_radii([formula_of(calibration.camera)], kept).on_angle
    return Extras(on_angle, before_after, _next_picture(calibration, kept))


def report_page(
    calibration: Calibration,
    kept: Observations | None,
    figures: Mapping[str, Sequence[Tile]],
    pictures: Mapping[int, Picture],
    extras: Extras,
    opencv: OpenCVCode,
    stamp: str,
    source: Source,
    rig_page: str | None = None,
) -> str:
    photos = [
        Photo(
            name=fit.name,
            corners=fit.corners,
            outliers=len(fit.outliers),
            rms=fit.rms,
            reason=None if fit.used else fit.reason or "no reason was recorded",
            picture=pictures.get(index),
        )
        for index, fit in enumerate(calibration.views)
    ]
    report = Report(
        software=stamp,
        camera=calibration.camera,
        figures=figures,
        on_angle=extras.on_angle,
        verdict=calibration.verdict,
        findings=calibration.findings,
        next_photo=calibration.next_photo,
        next_picture=extras.next_picture,
        rms=calibration.rms,
        held_out=calibration.held_out,
        deviations=calibration.uncertainty.deviations if calibration.uncertainty else {},
        board=kept.board if kept else None,
        accuracy=accuracy(calibration),
        also_fitted=untold_effects(calibration) or _board_faults(calibration),
        choice=calibration.choice,
        tried=[TriedModel(c.model, c.coefficients, c.rms, c.held_out, c.reason) for c in calibration.ranking],
        photos=photos,
        before_after=extras.before_after,
        opencv=opencv,
        commands=camera_commands(source),
        name=source.camera,
        rig_page=rig_page,
    )
    return render_report(report)


def _next_picture(calibration: Calibration, kept: Observations | None) -> Picture | None:
    """The pose of `suggest_view`, through a lens that has pixels for it even past the camera's fold."""
    if not (calibration.next_photo and calibration.observations and kept and posed_views(calibration)):
        return None
    suggestion = next_view(calibration.camera, calibration.observations, tuple(calibration.views))
    # A file from another release may hold other advice, which the picture must not contradict.
    return (
        next_photo_picture(suggestion.lattice, kept) if suggestion.words in calibration.next_photo else None
    )


def _board_faults(calibration: Calibration) -> list[str]:
    """A file without effects may still name the terms of its board's shape."""
    shape = calibration.board_shape
    return [f"The board's {shape.description}."] if shape and not calibration.effects else []
