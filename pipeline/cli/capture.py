"""`lenswright capture`."""

from __future__ import annotations

import os
import sys
from contextlib import ExitStack, suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import input_options as options
from .calibrate import calibrate
from .camera_options import parse_size
from .processes import prepare_for_threads
from .terminal import fail, note, warn

if TYPE_CHECKING:
    from collections.abc import Callable

    from ...detection.inputs.stream_source import Source
    from ..capture.album import Album
    from ..result import Calibration

_UNUSABLE, _INTERRUPTED = 3, 130


def capture(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="A camera's number or device, a stream's URL, or a video.")
    ],
    output: options.Folder = Path("calibration"),
    size: Annotated[str | None, typer.Option(metavar="WxH", help="The size to ask the camera for.")] = None,
    board: options.Board = None,
    square: options.Square = None,
    gap: options.Gap = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="Of the page. Default: any free one.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Take the photos from a live camera, guided by a page in the browser, and calibrate it."""
    from ...detection.arguments import checked_target
    from ...detection.inputs.lengths import parse_square
    from ...detection.inputs.stream_source import parse_source
    from ..capture.album import FOLDER, Album
    from ..files import check_file, check_folder

    asked = parse_size(size, "--size")
    with options.as_usage_error("--square"):
        parse_square(square)
    with options.as_usage_error("--board"):
        target, _ = checked_target(board, gap)
    origin = parse_source(source)
    check_file(output / "calibration.json")
    check_folder(output / FOLDER)
    prepare_for_threads()
    album = Album(output, target)
    finish = partial(_calibrated, album, output, board, square, gap)
    try:
        if origin.kind == "recording":
            result: Calibration | None = _from_recording(origin, asked, album, finish)
        else:
            result = _from_camera(origin, asked, album, finish, port or 0, not no_browser)
    except KeyboardInterrupt:
        result = None
    if result is None:
        note(
            f"Stopped. Photos saved in {album.folder}: {len(album.paths)}. "
            "The same command goes on from them."
        )
        raise typer.Exit(_INTERRUPTED)
    if result.verdict == "unusable":
        raise typer.Exit(_UNUSABLE)


def _calibrated(
    album: Album, output: Path, board: str | None, square: str | None, gap: float | None
) -> Calibration:
    """Just as `lenswright calibrate` would on the saved photos."""
    from ...detection import DetectionError
    from ..formats.loading import load

    if not album.paths:
        raise DetectionError(
            "No frame showed a board sharply, so no photo was taken. Check the light and --board."
        )
    # It exits for an unusable verdict, which the page is to show first.
    with suppress(typer.Exit):
        calibrate([str(path) for path in album.paths], output, board=board, square=square, gap=gap)
    sys.stdout.flush()
    return load(output / "calibration.json")


def _from_recording(
    source: Source, asked: tuple[int, int] | None, album: Album, finish: Callable[[], Calibration]
) -> Calibration:
    from ..capture.notices import check_size, notices
    from ..capture.recording import first_frame, run_through
    from ..capture.session import Session

    path = Path(source.name)
    delivered = first_frame(path).size
    check_size(source, delivered, album)
    for notice in notices(source, asked, delivered, focus_locked=False):
        warn(notice)
    run_through(path, Session(album, note))
    return finish()


def _from_camera(
    source: Source,
    asked: tuple[int, int] | None,
    album: Album,
    finish: Callable[[], Calibration],
    port: int,
    browser: bool,
) -> Calibration | None:
    """None if it was ended before the photos were calibrated."""
    if not find_spec("flask"):
        fail('The page needs Flask. Install it with: pip install "lenswright[capture]"')
    from ...detection.inputs.stream import live
    from ..capture.live import Live
    from ..capture.notices import check_size, notices
    from ..capture.server import listen, serving
    from ..capture.session import Session
    from ..drawing.folder import REPORT

    with ExitStack() as stack:
        try:
            listener = stack.enter_context(listen(port))
        except OSError as error:
            fail(
                f"Cannot serve the page on port {port}: {os.strerror(error.errno or 0)}. "
                "Choose another --port."
            )
        stream = stack.enter_context(live(source, asked or album.size))
        check_size(source, stream.newest.size, album)
        told = notices(source, asked, stream.newest.size, stream.focus_locked)
        for notice in told:
            warn(notice)
        loop = Live(stream, Session(album, note), finish, warn, told)
        address = stack.enter_context(serving(listener, loop, album.folder.with_name(REPORT)))
        note(f"Open {address}\nPhotos are saved in {album.folder} as they are taken. Ctrl-C stops.")
        if browser:
            _open_browser(address)
        with suppress(KeyboardInterrupt):
            loop.run()
        return loop.result


def _open_browser(address: str) -> None:
    import threading
    import webbrowser

    # Without a screen, Python would start a text browser in this terminal.
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys():
        # Some browsers' commands return only when their window is closed.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
