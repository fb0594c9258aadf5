"""An error that concerns one camera of a rig says which."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ...detection import DetectionError
from ..errors import CalibrationError


@contextmanager
def naming(camera: str) -> Iterator[None]:
    try:
        yield
    except (DetectionError, CalibrationError) as error:
        raise type(error)(f"Camera {camera}: {error}") from None
