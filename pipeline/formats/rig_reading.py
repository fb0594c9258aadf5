"""Read rig.json, checking what plots and exports rely on."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from ..result import Calibration
from ..rig.record import DepthError, InstantFit, Mount
from ..rig.result import RigCalibration
from .entry import Entry
from .native_reading import (
    check_version,
    read_calibration,
    read_effect,
    read_findings,
    read_vector,
    read_verdict,
)
from .rig_file import FORMAT_VERSION


def is_rig(root: Entry) -> bool:
    """A file that lacks only the version is ours too, so that the message can say what is missing."""
    if "cameras" not in root:
        return False
    cameras = root["cameras"]
    has_places = isinstance(cameras.value, list) and any("camera_from_reference" in own for own in cameras)
    return has_places or ("format_version" in root and "model" not in root)


def camera_entries(root: Entry) -> dict[str, Entry]:
    """By name, in the file's order."""
    check_version(root, FORMAT_VERSION)
    entries: dict[str, Entry] = {}
    for entry in root["cameras"]:
        if (name := entry["name"].text()) in entries:
            raise entry["name"].fault(f"is {name[:40]!r} again", "Give each camera a name of its own.")
        entries[name] = entry
    if len(entries) < 2:
        raise root["cameras"].fault("should list two cameras or more")
    return entries


def read_rig(root: Entry) -> RigCalibration:
    """Only the version and the cameras with their places are required, so a rig can be written by hand."""
    entries = camera_entries(root)
    calibrations = {name: read_calibration(entry["calibration"]) for name, entry in entries.items()}
    return RigCalibration(
        {name: calibration.camera for name, calibration in calibrations.items()},
        {name: entry["camera_from_reference"].numbers(4, 4) for name, entry in entries.items()},
        root.optional("unit", Entry.text),
        calibrations=calibrations,
        instants=tuple(_instant(instant, calibrations) for instant in root.optional("instants", list) or ()),
        mounts={name: _mount(entry["mount"]) for name, entry in entries.items() if "mount" in entry},
        depth_errors=tuple(map(_depth_error, root.optional("depth_errors", list) or ())),
        verdict=root.optional("verdict", read_verdict),
        findings=root.optional("findings", read_findings) or (),
        effects=tuple(map(read_effect, root.optional("effects", list) or ())),
        rms=root.optional("rms", Entry.number),
        held_out=root.optional("held_out", Entry.number),
        plain=bool(root.optional("plain", Entry.flag)),
    )


def _mount(mount: Entry) -> Mount:
    return Mount(
        mount["baseline"].number(),
        mount["baseline_deviation"].number(),
        read_vector(mount["position"]),
        read_vector(mount["position_deviations"], finite=False),
        read_vector(mount["angles"]),
        read_vector(mount["angle_deviations"], finite=False),
        mount["description"].text(),
    )


def _depth_error(error: Entry) -> DepthError:
    return DepthError(error["distance"].number(), error["calibration"].number(), error["matching"].number())


def _instant(instant: Entry, calibrations: Mapping[str, Calibration]) -> InstantFit:
    indices = instant["views"]
    if unknown := [name for name in indices.names() if name not in calibrations]:
        raise indices.fault(f"names {unknown[0][:40]!r}, which is none of the cameras")
    views = {name: indices[name].whole(0, len(calibrations[name].views) - 1) for name in indices.names()}
    fit = InstantFit(
        instant["name"].text(),
        _names(instant["cameras"], views),
        views,
        disagreement=instant.optional("disagreement", Entry.number),
        apart=_names(instant["apart"], views),
    )
    if "pose" not in instant:
        return fit
    pose = instant["pose"]
    return replace(fit, rotation=read_vector(pose["rotation"]), translation=read_vector(pose["translation"]))


def _names(names: Entry, with_views: Collection[str]) -> tuple[str, ...]:
    for name in names:
        if name.text() not in with_views:
            raise name.fault(f"is {name.text()[:40]!r}, which has no view of this instant")
    return tuple(map(Entry.text, names))
