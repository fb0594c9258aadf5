"""What the calibration of a rig gives back."""

from __future__ import annotations

from pathlib import Path

from ..files import Pathish, checked_path, write_file
from ..formats.rig_file import rig_to_json
from ..summary import as_html, as_repr
from .record import RigRecord
from .summary import rig_summary

# More would push the cameras off the screen.
_FINDINGS_IN_REPR = 2


class RigCalibration(RigRecord):
    """A rig with its evidence, as `calibrate_rig` and `load_rig` return it.

    Attributes:
        cameras: Each `Camera` by name. The first is the reference.
        camera_from_reference: For each camera, the 4x4 matrix from the reference's frame to its own.
        unit: Of all lengths, such as "mm". None if no square's size was given with one.
        calibrations: For each camera, its `Calibration` from the joint fit.
        mounts: For each camera but the reference: its `baseline`, `position` and `angles`, their
            deviations, and a `description` in words.
        depth_errors: At a few values of `distance`, the expected error of a triangulated one from the
            `calibration` and from `matching`.
        instants: For each: `name`, the `cameras` that share its pose, those set `apart`, their `views`,
            the board's `rotation` and `translation` in the reference's frame, and the `disagreement`.
        verdict: "good", "weak" or "unusable".
        findings: What the verdict rests on, the gravest first.
        effects: What was fitted beside the cameras and belongs to none of them.
        rms: Over all cameras' corners that were kept, in pixels.
        held_out: The mean error in pixels on instants that the fit did not see.
        plain: Whether the fit was plain least squares on every corner.
    """

    def save(self, path: Pathish) -> None:
        """Write rig.json, which `load_rig` reads back exactly.

        Args:
            path: The file. Missing folders are made, and an interruption leaves an earlier file as it was.
                A rig that it replaces is kept as NAME.previous.json.

        Raises:
            FileError: `path` is no path, or cannot be written to.

        Example:
            >>> import lenswright as lw
            >>> lw.load_rig("images/stereo/true-rig.json").save("out/rig.json")
            >>> list(lw.load_rig("out").cameras)
            ['left', 'right']
        """
        file = Path(checked_path(path, "save"))
        write_file(file, rig_to_json(self, file.parent))

    def __repr__(self) -> str:
        return as_repr("Rig", rig_summary(self, told=self.findings[_FINDINGS_IN_REPR:]))

    def _repr_html_(self) -> str:
        return as_html("Rig", rig_summary(self))
