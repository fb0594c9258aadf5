"""The quick ways to pixels, against matplotlib's own."""

from io import BytesIO

import cv2
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

from lenswright.viz import encoding, plot_corners, plot_residuals
from lenswright.viz.encoding import encode, encode_for

pytestmark = pytest.mark.filterwarnings("error")


def ours(figure):
    return np.array(Image.open(BytesIO(encode(figure, "png", "lenswright"))))


def matplotlibs(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3]


def test_quick_drawing_gives_matplotlibs_pixels_and_tiles_lose_none(make_observations, monkeypatch):
    monkeypatch.setattr(encoding, "LetteringRenderer", RendererAgg)
    figure = plot_residuals(make_observations(), np.random.default_rng(0).normal(size=(2, 35, 2)))
    # In a figure with a fraction of a pixel, matplotlib 3.8 shifts its text by that.
    figure.set_figheight(int(figure.bbox.height) / figure.dpi)
    file, tiles = encode_for(figure, "png", "lenswright", page=True)
    expected, image = matplotlibs(figure), Image.open(BytesIO(file))
    assert (np.array(image) == expected).all()
    assert image.info["dpi"] == pytest.approx((130, 130), abs=0.1)
    assert (
        sum((np.array(Image.open(BytesIO(tile.png))) < 255).sum() for tile in tiles) == (expected < 255).sum()
    )


@pytest.mark.parametrize("style", [{}, {"rotation": 90}, {"weight": "bold", "color": "blue"}])
def test_plain_text_looks_and_stands_as_matplotlibs(style):
    figure = Figure((1.5, 1.5), dpi=130)
    figure.text(0.5, 0.5, "Lθ −7 (px)", ha="center", va="center", **style)
    quick, usual = (255 - own(figure).astype(np.float32) for own in (ours, matplotlibs))
    assert quick.sum(axis=(0, 1)) == pytest.approx(usual.sum(axis=(0, 1)), rel=0.15)
    quick, usual = (cv2.GaussianBlur(own[..., 0], None, 1.5) for own in (quick, usual))
    # The best match within two pixels.
    assert cv2.matchTemplate(usual, quick[2:-2, 2:-2], cv2.TM_CCORR_NORMED).max() > 0.95


@pytest.mark.parametrize("style", [{"text": "سلام e\u0301"}, {"rotation": 30}, {"family": "DejaVu Serif"}])
def test_other_text_is_left_to_matplotlib(style):
    figure = Figure((1.5, 1.5), dpi=130)
    figure.text(0.2, 0.2, "Lens", rotation_mode="anchor").set(**style)
    assert (ours(figure) == matplotlibs(figure)).all()


def test_the_sheet_fills_its_panel_pixel_for_pixel(make_observations):
    figure = plot_corners(make_observations())
    (ax,) = figure.axes
    for caption in ax.texts:
        caption.set_visible(False)
    pixels, sheet = ours(figure), ax.images[0].get_array()[..., :3]
    box = ax.images[0].get_window_extent()
    left, top = round(box.x0), len(pixels) - round(box.y0) - len(sheet)
    assert (pixels[top:, left:][: len(sheet), : sheet.shape[1]] == sheet).all()
