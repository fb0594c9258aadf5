"""The halves of a frame that holds both eyes of a stereo camera."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from .photos.photo import Pixels

Half = Literal["left", "right", "top", "bottom"]
SPLITS: dict[str, tuple[Half, Half]] = {"left-right": ("left", "right"), "top-bottom": ("top", "bottom")}


def half_of(pixels: Pixels, half: Half | None) -> Pixels:
    """That half of an image in sensor orientation, or all of it. An odd line in the middle is lost."""
    if half is None:
        return pixels
    height, width = pixels.shape[:2]
    return {
        "left": pixels[:, : width // 2],
        "right": pixels[:, width - width // 2 :],
        "top": pixels[: height // 2],
        "bottom": pixels[height - height // 2 :],
    }[half].copy()
