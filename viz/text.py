"""Users' text in figures: never markup, never too long, never a glyph that no font has."""

from __future__ import annotations

from functools import cache

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

FONT = "DejaVu Sans"
# Wide-coverage fonts of Linux, Windows and macOS, for the scripts that matplotlib's own font lacks.
_SPARE_FONTS = (
    "Noto Sans CJK JP",
    "Droid Sans Fallback",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Nirmala UI",
    "Arial Unicode MS",
)


def shortened(name: str, length: int) -> str:
    """One line. The middle goes, because names of photos and files differ at their ends."""
    name = " ".join(name.split())
    head = (length - 1) // 3
    return name if len(name) <= length else f"{name[:head]}…{name[head + 1 - length :]}"


def make_literal(text: Text) -> None:
    """Have `text` drawn as it reads, with a box for each character that cannot be drawn."""
    content, families = text.get_text(), [FONT]
    missing = {c for c in content if ord(c) not in _glyphs(FONT)} - {"\n"}
    for family in _SPARE_FONTS:
        if found := {c for c in missing if c.isprintable() and ord(c) in _glyphs(family)}:
            families.append(family)
            missing -= found
    text.set_text("".join("□" if c in missing else c for c in content))
    text.set_fontfamily(families)
    text.set_parse_math(False)
    text.set_usetex(False)


@cache
def _glyphs(family: str) -> frozenset[int]:
    if not any(font.name == family and font.weight == 400 for font in fontManager.ttflist):
        return frozenset()
    return frozenset(get_font(findfont(FontProperties(family=[family], weight=400))).get_charmap())
