"""What a module in `tools` states about its tool's files."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from ...distortion import Camera, Rig
    from ...distortion.arrays import Array
    from ...distortion.maps.rectification import Rectification
    from ...distortion.maps.remapping import Maps
    from .document import Document
    from .stored import StoredCameras

WriteMaps = Callable[["Maps", tuple[int, int], list[Path], Mapping[str, "Array"]], None]
"""Takes the maps, the size of the image that they sample, the files, and further matrices by name."""


@dataclass(frozen=True, kw_only=True)
class Reader:
    files: str
    """What it reads, as a message words it: "COLMAP's cameras.txt"."""
    recognises: Callable[[Document], bool]
    read: Callable[[Document], StoredCameras]
    usual_names: tuple[str, ...] = ()
    """The files to look for when a folder is given."""
    last_resort: bool = False
    """Whether it knows a file by keys that other tools use too, so that those are asked first."""


@dataclass(frozen=True, kw_only=True)
class Writer:
    name: str
    """As `--format` takes it."""
    default_file: str
    usage: str
    """How to apply the files: {0}, {1} and {all} are quoted for Python, and {shell[0]} for a shell.

    {urls[0]}, or {url} for short, is the first one's address.
    """


@dataclass(frozen=True, kw_only=True)
class MapWriter(Writer):
    write: WriteMaps
    write_by_ending: Mapping[str, WriteMaps] = field(default_factory=dict)
    """For files with two suffixes. `write` gets a draft, which need only share the last one."""
    parts: tuple[str, ...] = ()
    """The endings of the files, where one map takes several."""
    default_direction: str = "undistort"

    def write_for(self, file: Path) -> WriteMaps:
        return self.write_by_ending.get("".join(file.suffixes[-2:]).lower(), self.write)

    @property
    def options(self) -> tuple[str, ...]:
        """Those of `export` that have an effect."""
        return "framing", "size", "fov", "direction"


@dataclass(frozen=True)
class CameraFile:
    """What a camera's writer may need besides the camera."""

    path: Path
    camera_name: str | None
    undistorted_matrix: Array


@dataclass(frozen=True, kw_only=True)
class LensWriter(Writer):
    """Of a format that holds only some lens models."""

    models: Mapping[str, str]
    """From our names to the format's own, simplest first."""
    unusual_models: tuple[str, ...] = ()
    """Those of `models` that many of the format's readers lack. No camera is refitted to them unasked."""
    models_with_skew: tuple[str, ...] = ()
    usage_by_model: Mapping[str, str] = field(default_factory=dict)
    """For those of our models to which `usage` does not apply."""


@dataclass(frozen=True, kw_only=True)
class CameraWriter(LensWriter):
    write: Callable[[Camera, CameraFile], str | bytes]
    name_sets: str | None = None
    """What `--name` sets, such as "topic"."""
    holds_undistorted_matrix: bool = False

    @property
    def options(self) -> tuple[str, ...]:
        """Those of `export` that have an effect."""
        naming = ("name",) if self.name_sets else ()
        framing = ("framing", "fov") if self.holds_undistorted_matrix else ()
        return "model", *naming, *framing


@dataclass(frozen=True)
class RigFile:
    """What a rig's writer may need besides the rig."""

    path: Path
    """Of the first file."""
    rectification: Rectification | None
    reference_from_calibrated: Array
    """4x4: the turn that the first camera's refit needed."""

    def calibrated_pose(self, rig: Rig, name: str) -> Array:
        """4x4, to that camera from the frame in which the rig was calibrated."""
        return rig.camera_from_reference[name] @ self.reference_from_calibrated


@dataclass(frozen=True, kw_only=True)
class RigWriter(LensWriter):
    write: Callable[[Rig, RigFile], Sequence[str | bytes]]
    """Gives each file's content."""
    file_for_each_camera: bool = False
    further_files: tuple[str, ...] = ()
    """The names of those that stand beside the first."""
    holds_pair: bool = False
    """Whether it holds exactly two cameras."""
    has_one_kind: bool = False
    """Whether the lenses are all pinholes or all fisheyes."""
    has_one_size: bool = False
    in_metres: bool = False
    keeps_frame: bool = False
    """Whether the first camera has a pose too, by which it undoes `reference_from_calibrated`."""
    rectification: Literal["optional", "as the photos"] | None = None
    """The latter is required, and has the size and the way up of the photos as they are stored."""
    warnings: Callable[[Rig, Rectification | None], Iterable[str]] = lambda rig, rectification: ()
    """What the tool would get wrong about this rig."""

    @property
    def options(self) -> tuple[str, ...]:
        """Those of `export` that have an effect."""
        framing = ("framing", "fov") if self.rectification else ()
        return "model", *framing, *(("size",) if self.rectification == "optional" else ())


@dataclass(frozen=True)
class Tool:
    title: str
    reader: Reader | None = None
    writers: tuple[MapWriter | CameraWriter, ...] = ()
    rig_writer: RigWriter | None = None
