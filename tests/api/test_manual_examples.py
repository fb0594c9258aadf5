"""Runs the blocks of every page in order, in a folder that holds what the page's reader would have.

A block of `text` is what the command before it prints, and may end early with "...".
"""

import re
import shutil
import subprocess
from pathlib import Path

import cv2
import live
import pytest
from manual import PAGES, blocks, commands
from rendered_rig import save_video

import lenswright as lw

NOT_RUN = {
    "make": "sets up an environment, and runs these tests",
    "pip": "needs a package index; .ci/run installs the wheel",
    "ssh": "needs a second computer",
    "lenswright capture": "needs a camera; tests/pipeline/capture runs it on rendered streams",
}
# tests/pipeline/exporting/test_snippets.py runs all blocks of this page against the other tools' own readers.
RUN_ELSEWHERE = "exporting.md"
DATA_LANGUAGES = {"json", "csv", "toml"}
# Several pages give these, so each is run once, and the others get a copy of the folder that it writes.
CALIBRATE, RIG = "calibrate images --square 25mm -o out", "rig images/stereo --square 25mm"
SHARED = {CALIBRATE: "out", RIG: "rig"}
FISHEYE = lw.Camera("fisheye", (480, 480), 165, 165, 242, 238, (-0.02, 0.004, 0, 0))
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e-\d+)?")


class Reader:
    """Follows a page in the current folder."""

    def __init__(self, run, samples, shared):
        self.run, self.samples, self.shared = run, samples, shared
        self.names, self.printed = {}, ""

    def follow(self, language, code):
        if language == "sh":
            for words in commands(code):
                if not reason_not_to_run(words):
                    self.shell(words)
        elif language == "python":
            for name in re.findall(r'"(.*?)"', code):
                self.provide(name)
            exec(code, self.names)
        elif language == "text":
            assert differences(code, self.printed) == [], self.printed

    def shell(self, words):
        if words[0] != "lenswright":
            if not shutil.which(words[0]):
                pytest.skip(f"{words[0]} is not installed; the commands before it ran")
            self.provide(words[words.index("-i") + 1])
            subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL)
            assert Path(words[-1]).stat().st_size > 0
            return
        arguments = ["images" if word == "photos" else word for word in words[1:]]
        if " ".join(arguments) in SHARED:
            self.printed = self.run_once(" ".join(arguments))
            return
        output = arguments[arguments.index("-o") + 1] if "-o" in arguments else None
        for name in arguments:
            if name != output:
                self.provide(name)
        self.printed = self.lenswright(arguments)
        assert output is None or any(Path().glob(f"{output.rstrip('/')}*")), words

    def lenswright(self, arguments):
        # Drawing takes longer than fitting, so of the commands that fit only the README's draws.
        is_spared = arguments[0] in ("calibrate", "rig", "compare") and " ".join(arguments) != CALIBRATE
        done = self.run(*arguments, *["--no-plots"] * is_spared)
        assert done.status == 0, (arguments, done.err)
        assert not re.search("Verdict +weak", done.out), done.out
        return done.out

    def run_once(self, command):
        folder = SHARED[command]
        kept, printed = self.shared / folder, self.shared / f"{folder}.txt"
        if not kept.exists():
            printed.write_text(self.lenswright(command.split()), encoding="utf-8")
            shutil.copytree(folder, kept)
        shutil.copytree(kept, folder, dirs_exist_ok=True)
        return printed.read_text(encoding="utf-8")

    def provide(self, name):
        """Makes a file that a page takes its reader to have. Other words are passed over."""
        photos, stereo = sorted(self.samples.glob("*.jpg")), self.samples / "stereo"
        if Path(name).exists():
            return
        match name:
            case "out/calibration.json":
                self.run_once(CALIBRATE)
            case "rig/rig.json":
                self.run_once(RIG)
            case "calibration.json" | "monday.json" | "friday.json":
                shutil.copy(self.samples / "true-camera.json", name)
            case "rig.json":
                shutil.copy(stereo / "true-rig.json", name)
            case "photos":
                shutil.copytree(self.samples, name, ignore=shutil.ignore_patterns("stereo"))
            case "left/" | "right/":
                shutil.copytree(stereo / name, name)
            case "{name}.png":
                for camera in ("left", "right"):
                    cv2.imwrite(f"{camera}.png", cv2.imread(str(stereo / camera / "01.jpg"), 0))
            case "points.csv":
                Path(name).write_text("u,v\n10,20\n")
            case "board.mp4" | "clip.mp4" | "input.mp4":
                frames = photos if name == "board.mp4" else photos[:2]
                save_video([cv2.imread(str(photo), 0) for photo in frames], "made.avi").rename(name)
            case "fisheye-photos":
                Path(name).mkdir()
                for index in range(len(live.POSES)):
                    rotation, translation = close_up(index)
                    cv2.imwrite(f"{name}/{index}.png", live.photo(rotation, translation, FISHEYE, seed=index))


def close_up(index):
    """The pose for a normal lens, at half the distance."""
    rotation, translation = live.pose(index, FISHEYE)
    middle = translation + cv2.Rodrigues(rotation)[0] @ (4, 2.5, 0)
    return rotation, translation - middle / 2


def reason_not_to_run(words):
    return NOT_RUN.get(words[0]) or NOT_RUN.get(" ".join(words[:2]))


def differences(shown, printed):
    """The words that differ by more than last digits, which vary with the libraries' versions."""
    # Which views fit worst is decided by those digits too.
    shown, printed = (re.sub(r"\S+\.jpg", "photo", text).split() for text in (shown, printed))
    if shown[-1] == "...":
        shown, printed = shown[:-1], printed[: len(shown) - 1]
    if len(shown) != len(printed):
        return [(len(shown), len(printed))]
    found = []
    for index, (ours, theirs) in enumerate(zip(shown, printed, strict=True)):
        if shown[index + 1 : index + 2] == ["±"]:
            tolerance = {"abs": 3 * float(NUMBER.search(shown[index + 2])[0])}
        else:
            # Numbers under 0.1 are errors, and the rest are counts or ratios.
            tolerance = {"rel": 0.25 if re.search(r"\b0\.0|e-", ours) else 0.002}
        values, others = ([float(text) for text in NUMBER.findall(word)] for word in (ours, theirs))
        if NUMBER.sub("#", ours) != NUMBER.sub("#", theirs) or others != pytest.approx(values, **tolerance):
            found.append((ours, theirs))
    return found


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    return tmp_path_factory.mktemp("shared")


@pytest.mark.parametrize("page", [name for name in PAGES if blocks(PAGES[name]) and name != RUN_ELSEWHERE])
def test_the_page_can_be_followed(page, run, samples, shared, readers_folder):
    reader = Reader(run, samples, shared)
    for language, code in blocks(PAGES[page]):
        reader.follow(language, code)


def test_no_block_escapes_by_its_language():
    languages = {language for path in PAGES.values() for language, _ in blocks(path)}
    assert languages - DATA_LANGUAGES == {"sh", "python", "text"}


def test_every_excuse_is_still_needed():
    shell = [code for path in PAGES.values() for language, code in blocks(path) if language == "sh"]
    assert {reason_not_to_run(words) for code in shell for words in commands(code)} == {
        None,
        *NOT_RUN.values(),
    }


@pytest.mark.parametrize(
    ("printed", "is_alike"),
    [
        ("good fx 742.06 ± 0.017\n  RMS 0.0057", True),
        ("weak fx 742.04 ± 0.016 RMS 0.0055", False),
        ("good fx 742.24 ± 0.016 RMS 0.0055", False),
        ("good fx 742.04 ± 0.016 RMS 0.0095", False),
        ("good fx 742.04 ± 0.016 RMS 0.0055 px", False),
    ],
)
def test_only_last_digits_may_differ_from_the_output_shown(printed, is_alike):
    assert (differences("good fx 742.04 ± 0.016 RMS 0.0055", printed) == []) == is_alike
