"""Which frames become photos."""

from itertools import count

import cv2
import numpy as np
import pytest
from live import CAMERA, photo, pose
from remembering import remember_slow_steps

from lenswright.detection.inputs.stream import Frame
from lenswright.pipeline import load, suggest_view
from lenswright.pipeline.capture import guidance
from lenswright.pipeline.capture.album import Album
from lenswright.pipeline.capture.session import Reason, Session


class Sitting:
    def __init__(self, folder):
        self.session, self._clock = Session(Album(folder, None), tell=lambda line: None), count()

    def show(self, *pictures):
        """A third of a second each. What became of the last."""
        for pixels in pictures:
            number = next(self._clock)
            self.session.search(frame := Frame(pixels, number, number / 3))
            if (reason := self.session.judge(frame)) is Reason.TAKEN:
                self.session.take()
                break
        return reason

    def hold(self, pixels):
        return self.show(*[pixels] * 2)


@pytest.fixture(autouse=True)
def same_frames_searched_once(monkeypatch):
    remember_slow_steps(monkeypatch)


@pytest.fixture
def sitting(tmp_path):
    return Sitting(tmp_path)


def test_a_photo_needs_a_still_sharp_board_in_a_new_pose(sitting, photos):
    assert sitting.show(np.full_like(photos[0], 128)) is Reason.NO_BOARD
    assert sitting.show(*(np.roll(photos[0], 4 * step, axis=1) for step in range(3))) is Reason.MOVING
    assert sitting.hold(cv2.GaussianBlur(photos[1], (0, 0), 2.2)) is Reason.BLURRED
    assert sitting.session.album.paths == []
    assert sitting.hold(photos[0]) is Reason.TAKEN
    assert sitting.hold(np.roll(photos[0], 5, axis=1)) is Reason.KNOWN
    assert sitting.hold(photos[1][:400]) is Reason.OTHER_SIZE
    assert sitting.hold(photos[1]) is Reason.TAKEN
    assert sitting.hold(photo(*pose(0, board="12x9"), board="12x9")) is Reason.ANOTHER_BOARD


def test_an_undone_photo_is_taken_again_only_after_the_board_was_elsewhere(sitting, photos, tmp_path):
    sitting.hold(photos[0])
    sitting.session.undo()
    sitting.session.undo()
    assert (sitting.hold(photos[0]), list(tmp_path.glob("photos/*.png"))) == (Reason.KNOWN, [])
    sitting.show(photos[1])
    assert sitting.hold(photos[0]) is Reason.TAKEN


def test_a_user_who_follows_the_outline_is_told_when_it_is_enough(sitting, photos):
    session = sitting.session
    for pixels in photos[:3]:
        sitting.hold(pixels)
    while not session.estimate.is_enough:
        wanted = session.estimate.suggestion
        assert sitting.hold(photo(wanted.rotation, wanted.translation)) is Reason.TAKEN
        # The board was found where the outline was drawn.
        outline = wanted.lattice.reshape(-1, 2)
        assert np.linalg.norm(session.sighting.grid.pixels[:, None] - outline, axis=2).min(axis=0).min() < 10
        assert len(session.album.paths) < 16
    assert "enough" in guidance.progress(session)["hint"]

    turn, shift = pose(0)
    assert sitting.hold(photo(0 * turn, shift + np.array([0, 0, 14]))) is Reason.USELESS


def test_the_nudge_points_to_the_outline(sitting, photos):
    session = sitting.session
    for pixels in photos[:3]:
        sitting.hold(pixels)
    wanted = session.estimate.suggestion
    turn = cv2.Rodrigues(wanted.rotation)[0]
    middle = turn @ [4, 2.5, 0] + wanted.translation
    for move, words in ((0 * middle, "Tilt it like the outline"), (0.5 * middle, "Bring it closer")):
        session.search(Frame(photo(wanted.rotation, wanted.translation + move), 0, 0))
        assert guidance.nudge(session, CAMERA.image_size) == words
    across = CAMERA.project(middle)[0] - CAMERA.cx
    move = [-np.sign(across) * 4, 0, 0]
    session.search(Frame(photo(wanted.rotation, wanted.translation + move), 0, 0))
    assert guidance.nudge(session, CAMERA.image_size) == f"Move it {'right' if across > 0 else 'left'}"


def test_the_users_own_files_among_the_photos_are_never_lost(photos, tmp_path):
    (tmp_path / "photos").mkdir()
    for name in ("capture0007.png", "holiday.png"):
        cv2.imwrite(str(tmp_path / "photos" / name), photos[0])
    sitting = Sitting(tmp_path)
    sitting.hold(photos[1])
    assert [path.name for path in sitting.session.album.paths] == ["capture0007.png", "capture0008.png"]
    for _ in range(3):
        sitting.session.undo()
    assert {path.name for path in tmp_path.glob("photos/*.png")} == {"capture0007.kept.png", "holiday.png"}


def record(path, frames):
    video = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), 5, frames[0].shape[1::-1])
    for frame in frames:
        video.write(frame)
    video.release()
    return path


def test_a_recording_runs_through_even_if_the_board_seldom_rests(run, photos, tmp_path, monkeypatch):
    monkeypatch.setattr("lenswright.pipeline.drawing.write_figures", lambda *arguments, **options: [])
    smeared = cv2.blur(np.roll(photos[0], 60, axis=1), (9, 9))
    clip = record(tmp_path / "clip.avi", [*photos[:6], smeared, *[photos[6]] * 3])
    done = run("capture", clip, "-o", tmp_path, "--square", "25mm")
    result = load(tmp_path)
    assert (done.status, len(result.views), result.observations.unit) == (0, 7, "mm")
    assert result.camera.fx == pytest.approx(CAMERA.fx, rel=0.003)
    assert suggest_view(result)[1][2] > 50
    # The pause came last in the recording, and first among the photos.
    assert np.abs(cv2.imread(str(tmp_path / "photos/capture0001.png")) - photos[6].astype(int)).mean() < 4

    done = run("capture", record(tmp_path / "small.avi", [photos[0][:240, :320]]), "-o", tmp_path)
    assert (done.status, "are 320x240, but the photos so far are 640x480" in done.err) == (1, True)


def test_a_recording_without_a_board_says_so(run, tmp_path):
    clip = record(tmp_path / "clip.avi", [np.full((120, 160, 3), 90, np.uint8)] * 3)
    done = run("capture", clip, "-o", tmp_path / "out")
    assert (done.status, "no photo was taken" in done.err, (tmp_path / "out").exists()) == (1, True, False)
