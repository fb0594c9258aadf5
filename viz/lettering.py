"""A quicker way to draw plain text into pixels.

matplotlib has FreeType hint every letter three times wherever it stands, which takes a third of a figure's
time. Here each letter is rendered once.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties, findfont
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from .text import FONT

# These stand side by side in our font. Other scripts join, combine or run from the right.
_PLAIN = re.compile("[ -~°²×θ…→−]+")
_UPRIGHT, _UPWARDS = 0, 90
_POINTS_AN_INCH = 72
_LINES_KEPT = 512


class _Face(NamedTuple):
    path: str
    pixels: float


class _Ink(NamedTuple):
    """Of a letter or a line, in pixels from the start of its baseline."""

    opacity: NDArray[np.uint8]
    left: int
    top: int
    """Negative above the baseline."""
    advance: float


class LetteringRenderer(RendererAgg):
    """Any text that is not plain is left to matplotlib."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if (ink := self._ink(s, prop, ismath)) is None:
            return super().get_text_width_height_descent(s, prop, ismath)  # type: ignore[no-any-return,no-untyped-call]
        return ink.advance, len(ink.opacity), ink.top + len(ink.opacity)

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """(x, y) is the start of the baseline, from the top left."""
        if angle not in (_UPRIGHT, _UPWARDS) or (ink := self._ink(s, prop, ismath)) is None:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)  # type: ignore[no-untyped-call]
            return
        if angle == _UPRIGHT:
            opacity, left, bottom = ink.opacity, x + ink.left, y + ink.top + len(ink.opacity)
        else:
            opacity, left, bottom = np.rot90(ink.opacity), x + ink.top, y - ink.left
        image = np.empty((*opacity.shape, 4), np.uint8)
        image[:] = [round(255 * part) for part in gc.get_rgb()]
        image[..., 3] = opacity[::-1]
        self.draw_image(gc, round(left), int(self.height) - round(bottom), image)

    def _ink(self, text: str, prop: FontProperties, ismath: object) -> _Ink | None:
        if ismath or not _PLAIN.fullmatch(text) or text.isspace():
            return None
        style = tuple(prop.get_family()), prop.get_weight(), prop.get_style()
        path = _our_font(*style)
        pixels = prop.get_size_in_points() * self.dpi / _POINTS_AN_INCH
        return _line(text, _Face(path, pixels)) if path else None


@cache
def _our_font(families: tuple[str, ...], weight: Any, style: Any) -> str | None:
    """The font's file, unless the user's settings name another, which might lack some letters."""
    path = findfont(FontProperties(family=list(families), weight=weight, style=style))
    return str(path) if ImageFont.truetype(str(path)).getname()[0] == FONT else None


@lru_cache(_LINES_KEPT)
def _line(text: str, face: _Face) -> _Ink:
    placed, pen = [], 0.0
    for character in text:
        letter = _letter(character, face)
        if letter.opacity.size:
            placed.append((round(pen) + letter.left, letter))
        pen += letter.advance
    left, top = min(at for at, _ in placed), min(letter.top for _, letter in placed)
    right = max(at + letter.opacity.shape[1] for at, letter in placed)
    bottom = max(letter.top + len(letter.opacity) for _, letter in placed)
    opacity = np.zeros((bottom - top, right - left), np.uint8)
    for at, letter in placed:
        height, width = letter.opacity.shape
        place = opacity[letter.top - top :, at - left :][:height, :width]
        np.maximum(place, letter.opacity, out=place)
    return _Ink(opacity, left, top, pen)


@cache
def _letter(character: str, face: _Face) -> _Ink:
    font = _font(face)
    left, top, right, bottom = map(int, font.getbbox(character, anchor="ls"))
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), character, fill=255, font=font, anchor="ls")
    return _Ink(np.asarray(image), left, top, font.getlength(character))


@cache
def _font(face: _Face) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(face.path, face.pixels, layout_engine=ImageFont.Layout.BASIC)
