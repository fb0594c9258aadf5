"""Read calibration.json, checking what plots and refits rely on."""

from __future__ import annotations

from dataclasses import replace
from typing import cast, get_args

import numpy as np

from ...detection.inputs.halves import Half
from ...detection.observations import Finding, Observations, Severity, View
from ...distortion import Camera
from ...distortion.camera import INTRINSICS
from ...distortion.field import Field
from ..record import FittedEffect
from ..result import BoardShape, Calibration, Candidate, Uncertainty, Verdict, ViewFit
from .entry import Entry
from .native import FORMAT_VERSION
from .registry import alternatives
from .sources import locate_source


def is_calibration(root: Entry) -> bool:
    """A file that lacks only the version is ours too, so that the message can say what is missing."""
    return "format_version" in root or ("model" in root and "intrinsics" in root)


def check_version(root: Entry, newest: int) -> None:
    version = root["format_version"].whole(1)
    if version > newest:
        raise root["format_version"].fault(
            f"is {version}, so a newer lenswright wrote the file; this one reads up to {newest}",
            "Upgrade lenswright.",
        )


def read_calibration(root: Entry) -> Calibration:
    """Only the version and the camera are required, so that a camera can be written by hand."""
    check_version(root, FORMAT_VERSION)
    camera, observations = _camera(root), root.optional("observations", _observations)
    if observations and observations.image_size != camera.image_size:
        raise root["image_size"].fault(
            "differs from that of the observations",
            "Restore it; `lenswright export --resize` gives the camera for another size.",
        )
    return Calibration(
        camera,
        observations,
        _view_fits(root, observations),
        objective=root.optional("objective", Entry.number),
        rms=root.optional("rms", Entry.number),
        held_out=root.optional("held_out", Entry.number),
        verdict=root.optional("verdict", read_verdict),
        findings=root.optional("findings", read_findings) or (),
        next_photo=root.optional("next_photo", Entry.text),
        uncertainty=root.optional("uncertainty", _uncertainty),
        board_shape=root.optional("board_shape", _board_shape),
        ranking=tuple(map(_candidate, root.optional("ranking", list) or ())),
        choice=root.optional("choice", Entry.text),
        plain=bool(root.optional("plain", Entry.flag)),
        effects=tuple(map(read_effect, root.optional("effects", list) or ())),
    )


def _camera(root: Entry) -> Camera:
    intrinsics = root["intrinsics"]
    if unknown := set(intrinsics.names()) - set(INTRINSICS):
        raise intrinsics.fault(f"holds {min(unknown)[:40]!r}, but only fx, fy, cx, cy and skew are known")
    fx, fy, cx, cy = (intrinsics[name].number() for name in ("fx", "fy", "cx", "cy"))
    camera = Camera(
        root["model"].text(),
        root["image_size"].size(),
        fx,
        fy,
        cx,
        cy,
        tuple(root["coefficients"].numbers(-1)),
        skew=intrinsics.optional("skew", Entry.number) or 0.0,
        r_max=root.optional("r_max", Entry.number),
        field=root.optional("field", _field),
    )
    names = root.optional("coefficient_names", lambda names: tuple(map(Entry.text, names)))
    if names not in (None, camera.coefficient_names):
        expected = " ".join(camera.coefficient_names)
        raise root["coefficient_names"].fault(
            f"are not those of {camera.model}, which in order are {expected}"
        )
    return camera


def _field(field: Entry) -> Field:
    x, y = field["origin"].numbers(2).tolist()
    return Field((x, y), field["spacing"].number(), field["offsets"].numbers(2, -1, -1))


def read_verdict(verdict: Entry) -> Verdict:
    return cast(Verdict, _one_of(verdict, Verdict))


def _one_of(entry: Entry, literal: object) -> str:
    if entry.text() not in get_args(literal):
        raise entry.fault(f"should be {alternatives(get_args(literal))}")
    return entry.text()


def read_findings(findings: Entry) -> tuple[Finding, ...]:
    return tuple(
        Finding(finding["code"].text(), finding["message"].text(), finding.optional("severity", _severity))
        for finding in findings
    )


def _severity(severity: Entry) -> Severity:
    return cast(Severity, _one_of(severity, Severity))


def read_effect(effect: Entry) -> FittedEffect:
    values = effect["values"]
    return FittedEffect(
        effect["code"].text(),
        effect["description"].text(),
        effect["pixels"].number(),
        {name: values[name].number() for name in values.names()},
    )


def _candidate(candidate: Entry) -> Candidate:
    return Candidate(
        candidate["model"].text(),
        candidate["coefficients"].whole(),
        candidate.optional("rms", Entry.number),
        candidate.optional("held_out", Entry.number),
        candidate.optional("reason", Entry.text),
    )


def _uncertainty(uncertainty: Entry) -> Uncertainty:
    deviations = uncertainty["deviations"]
    return Uncertainty(
        {name: deviations[name].number() for name in deviations.names()},
        uncertainty["projection"].numbers(-1, -1, finite=False),
        uncertainty.optional("at_boards", Entry.number),
        uncertainty.optional("overall", Entry.number),
        uncertainty.optional("scale", lambda scale: scale.numbers(-1, 3, finite=False)),
    )


def _board_shape(shape: Entry) -> BoardShape:
    points = shape["points"].numbers(-1, 3)
    return BoardShape(shape["description"].text(), points, shape["offsets"].numbers(len(points), 3))


def _observations(observations: Entry) -> Observations:
    return Observations(
        observations["image_size"].size(),
        tuple(map(_view, observations["views"])),
        observations.optional("board", Entry.text),
        observations.optional("unit", Entry.text),
        read_findings(observations["findings"]),
    )


def _view(view: Entry) -> View:
    points, source = view["board_points"].numbers(-1, 3, finite=False), view.optional("source", Entry.text)
    return View(
        view["name"].text(),
        points,
        view["pixels"].numbers(len(points), 2, finite=False),
        reason=view.optional("reason", Entry.text),
        source=source
        and locate_source(source, view.optional("relative_source", Entry.text), view.file.parent),
        frame=view.optional("frame", Entry.whole),
        orientation=view["orientation"].whole(1, 8),
        blur=view.optional("blur", Entry.number),
        anchored=view["anchored"].flag(),
        ambiguous=view["ambiguous"].flag(),
        half=view.optional("half", _half),
    )


def _half(half: Entry) -> Half:
    return cast(Half, _one_of(half, Half))


def _view_fits(root: Entry, observations: Observations | None) -> tuple[ViewFit, ...]:
    views = list(root["views"]) if "views" in root else []
    if not views:
        return ()
    residuals = list(root["residuals"])
    if len(residuals) != len(views) or (observations and len(observations.views) != len(views)):
        raise root["views"].fault("should be as many as the residuals and the views of the observations")
    fits = tuple(map(_view_fit, views, residuals))
    for entry, fit, seen in zip(views, fits, observations.views if observations else (), strict=False):
        if fit.used and len(fit.residuals) != len(seen.pixels):
            raise entry.fault(f"has {len(fit.residuals)} residuals for {len(seen.pixels)} corners")
        if fit.used and not (np.isfinite(seen.pixels).all() and np.isfinite(seen.board_points).all()):
            raise entry.fault("is marked as used, but has a corner that is not finite")
    return fits


def _view_fit(view: Entry, residuals: Entry) -> ViewFit:
    errors = residuals["pixels"].numbers(-1, 2, finite=False)
    fit = ViewFit(
        view["name"].text(),
        view["used"].flag(),
        view["corners"].whole(),
        reason=view.optional("reason", Entry.text),
        rms=view.optional("rms", Entry.number),
        residuals=errors,
        outliers=np.array([index.whole(0, len(errors) - 1) for index in residuals["outliers"]], np.intp),
    )
    if not fit.used and "pose" not in view:
        return fit
    pose = view["pose"]
    return replace(fit, rotation=read_vector(pose["rotation"]), translation=read_vector(pose["translation"]))


def read_vector(vector: Entry, *, finite: bool = True) -> tuple[float, float, float]:
    x, y, z = vector.numbers(3, finite=finite).tolist()
    return x, y, z
