"""`suggest_view`: the most useful next photo, as a pose."""

from __future__ import annotations

from ..distortion.arrays import Array
from .arguments import as_calibration
from .errors import CalibrationError
from .result import Calibration
from .trust.next_view.adviser import Adviser


def suggest_view(calibration: Calibration) -> tuple[Array, Array]:
    """Find the board pose whose photo would most lower the expected error over the whole image.

    It is one that a person can hold and the detector can find: tilted by 45° from facing the camera, within
    the distances seen so far or a little nearer, and with about two thirds of the board or more in view.
    `calibration.next_photo` puts it in words.

    Args:
        calibration: From `calibrate`, or from `load` of a calibration.json. Three views suffice.

    Returns:
        The rotation vector and the translation of camera_from_board, each (3,), like those of
        `calibration.views`: in the unit of the board points, and as `cv2.projectPoints` takes them.

    Raises:
        ModelError: `calibration` is no `Calibration`.
        CalibrationError: It holds no views, as when it was read from another tool's file.

    Example:
        >>> import lenswright as lw
        >>> result = lw.calibrate("images/rendered0[1-3].jpg", square="25mm")
        >>> rotation_vector, translation = lw.suggest_view(result)
        >>> rotation_vector.shape, bool(100 < translation[2] < 1000)  # millimetres
        ((3,), True)
    """
    calibration = as_calibration(calibration, "suggest_view")
    if calibration.observations is None or all(view.rotation is None for view in calibration.views):
        raise CalibrationError(
            "suggest_view needs the views behind a camera, and this calibration holds none. "
            "Pass the result of `calibrate`, or load its calibration.json."
        )
    suggestion = Adviser(calibration.camera, calibration.observations, calibration.views).suggest()
    return suggestion.rotation, suggestion.translation
