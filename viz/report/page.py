"""Fill the templates. Everything that a user named is escaped, and pictures are embedded."""

from __future__ import annotations

import hashlib
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import cv2
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...distortion.profile import model_of
from ..encoding import Tile
from ..layout import FULL_WIDTH
from ..thumbnails import Picture
from . import numbers
from .content import Report
from .rig_content import RigReport

_HERE = Path(__file__).parent
# Small copies of photos look the same at this quality, and keep the page light.
_JPEG_QUALITY = 78


def compile_templates() -> None:
    """This is most of the work of `render_report`, and can be done before the content is known."""
    for name in ("report.html", "parts.html", "report.css"):
        _environment().get_template(name)


def render_report(report: Report) -> str:
    camera, script = report.camera, (_HERE / "slider.js").read_text("utf-8")
    template = _environment().get_template("report.html")
    return template.render(
        report=report,
        formula=model_of(camera).formula,
        intrinsics=numbers.intrinsics(camera, report.deviations),
        coefficients=numbers.coefficients(camera, report.deviations),
        field_of_view=numbers.field_of_view(camera),
        script=script,
        # The page's policy lets no script run but the one with this digest.
        script_digest=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def render_rig_report(report: RigReport) -> str:
    return _environment().get_template("rig.html").render(report=report)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(px=numbers.pixels, jpeg=_jpeg_address, png=_png_address, is_wide=_is_wide)
    return environment


def _jpeg_address(picture: Picture) -> str:
    settings = [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY]
    content = cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR), settings)[1]
    return f"data:image/jpeg;base64,{b64encode(content.tobytes()).decode()}"


def _png_address(content: bytes) -> str:
    return f"data:image/png;base64,{b64encode(content).decode()}"


def _is_wide(tiles: Sequence[Tile]) -> bool:
    """Whether a figure takes the page's full width, not half of it."""
    return len(tiles) > 1 or round(tiles[0].inches, 2) > FULL_WIDTH / 2
