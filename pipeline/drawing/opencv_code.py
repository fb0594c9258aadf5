"""K and D for OpenCV, as the lines of Python that a report offers."""

from __future__ import annotations

from collections.abc import Iterable

from ...distortion import ModelError
from ...viz.report.content import OpenCVCode
from ..exporting.messages import at_most
from ..exporting.opencv_arrays import to_opencv
from ..result import Calibration


def opencv_code(calibration: Calibration) -> OpenCVCode:
    try:
        found = to_opencv(calibration)
    except ModelError:
        return OpenCVCode(None, "No model of OpenCV's can follow this camera. Export its maps instead.")
    rows = ",\n              ".join(map(_listed, found.K))
    call = (
        "cv2.fisheye.undistortImage(image, K, D, Knew=K)" if found.fisheye else "cv2.undistort(image, K, D)"
    )
    code = f"K = np.array([{rows}])\nD = np.array({_listed(found.D[0])})\nundistorted = {call}"
    notes = ["K and D hold this camera exactly."]
    if error := found.error:
        area = "where the boards were" if calibration.observations else "over the image"
        notes = [
            f"OpenCV lacks this model, so K and D are refitted. They depart from it by "
            f"{at_most(error.rms)} px RMS and at most {at_most(error.largest)} px {area}."
        ]
        if calibration.observations:
            notes.append(f"Over the whole image it is at most {at_most(error.largest_in_image)} px.")
        if error.left_out:
            notes.append(f"{error.left_out:.1%} of that area is too far off the axis for them.")
        notes.append("The maps below have no such error.")
    if found.fisheye:
        notes.append("They are for cv2.fisheye only. OpenCV's other functions would misread them.")
    return OpenCVCode(code, " ".join(notes))


def _listed(values: Iterable[float]) -> str:
    """In full, since the terms of a rational model cancel to many digits."""
    return f"[{', '.join(repr(float(value)) for value in values)}]"
