"""Thumbnails, the sheet of corners, and the before and after."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.testing import assert_allclose

from lenswright.detection import Observations, View
from lenswright.viz import plot_corners
from lenswright.viz.report.before_after import before_and_after
from lenswright.viz.thumbnails import thumbnail

PIXELS = np.array([[100.0, 100.0], [1000.5, 700.5]])


def view_of(path, photo):
    cv2.imwrite(str(path), photo)
    return View(path.name, np.zeros((2, 3)), PIXELS, source=str(path))


def centroid(weights):
    rows, columns = np.indices(weights.shape)
    return np.array([np.average(columns, weights=weights), np.average(rows, weights=weights)])


def test_dot_is_drawn_on_its_corner_over_the_photo(tmp_path):
    view = view_of(tmp_path / "blue.png", np.full((960, 1280, 3), (200, 0, 0), np.uint8))
    picture = thumbnail(view, (1280, 960)).astype(float)
    assert picture.shape == (240, 320, 3)
    assert picture[0, -1].argmax() == 2
    dot = picture[..., 0] - picture[0, -1, 0]
    dot[:100] = 0
    assert_allclose(centroid(dot), (PIXELS[1] + 0.5) / 4 - 0.5, atol=0.25)


def test_missing_or_reshaped_photo_leaves_the_corners_alone(tmp_path):
    turned = view_of(tmp_path / "turned.png", np.zeros((1280, 960), np.uint8))
    alone = thumbnail(replace(turned, source=None), (1280, 960))
    assert alone[0, -1].min() > 200
    assert (thumbnail(turned, (1280, 960)) == alone).all()
    assert (thumbnail(replace(turned, source=str(tmp_path / "gone.png")), (1280, 960)) == alone).all()


def test_sheet_samples_many_views_from_first_to_last(make_observations):
    (main,) = plot_corners(make_observations(boxes=[(0.2, 0.2, 0.8, 0.8)] * 50)).axes
    captions = [text.get_text() for text in main.texts]
    assert (len(captions), captions[0], captions[-1]) == (20, "1  view0.png", "50  view49.png")
    assert "20 of 50" in main.get_title("left")


def test_after_has_a_spot_where_the_pinhole_would(tmp_path, make_camera):
    photo = cv2.circle(np.zeros((960, 1280), np.uint8), (1040, 780), 6, 255, cv2.FILLED)
    observations = Observations((1280, 960), (view_of(tmp_path / "spot.png", photo),))
    pair = before_and_after(make_camera("du-radial:2", [0.2], size=(1280, 960), focal=1000), observations)
    # The spot is (400, 300) from the centre, so r is 0.5 and the factor 1.05. The pictures are half size.
    assert_allclose(centroid(pair.before[..., 0]), (519.75, 389.75), atol=0.1)
    assert_allclose(centroid(pair.after[..., 0]), (529.75, 397.25), atol=0.1)
