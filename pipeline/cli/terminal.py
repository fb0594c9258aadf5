"""Results go to standard output; progress, warnings and errors go to standard error."""

from __future__ import annotations

import logging
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from functools import partial
from typing import NoReturn, TextIO, cast

from ..files import LOG
from ..progress import listening
from .spelling import ascii_json
from .streams import GuardedStream

# Narrower text is mostly labels, and wider text is hard to read.
_NARROWEST, _WIDEST = 60, 110


def say(text: str = "") -> None:
    print(text, flush=True)


def say_json(text: str) -> None:
    print(ascii_json(text), end="")


def note(text: str) -> None:
    print(text, file=sys.stderr)


def warn(text: str) -> None:
    # A warning is one line, whatever the names in it hold.
    note("Warning: " + text.replace("\n", " "))


def fail(text: str) -> NoReturn:
    note(f"Error: {text}")
    sys.exit(1)


def text_width() -> int:
    columns = shutil.get_terminal_size((_WIDEST, 0)).columns
    return min(max(columns, _NARROWEST), _WIDEST)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns, numbers to the right. No cell is cut or wrapped, so the lines can be searched."""
    columns = []
    for column in zip(header, *rows, strict=True):
        title, *cells = map(_as_shown, column)
        numeric = all(re.fullmatch(r"[-\d.]+", cell) for cell in cells)
        width = max(map(len, (title, *cells)))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in (title, *cells)])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a callback that takes (done, total). Steps that report themselves take the bar over.

    It shows on a terminal only.
    """
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.file_proxy import FileProxy
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    description = TextColumn("{task.description}", markup=False)
    columns = (description, BarColumn(), TextColumn("{task.fields[count]}"), TimeElapsedColumn())
    # The bar is drawn with control characters, so it goes round the guard.
    console = Console(file=sys.stderr.unguarded if isinstance(sys.stderr, GuardedStream) else sys.stderr)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
    ) as bar:
        tasks = {label: bar.add_task(label, total=None, count="")}

        def show(step: str, done: int, total: int | None) -> None:
            if step not in tasks:
                bar.remove_task(tasks.popitem()[1])
                tasks[step] = bar.add_task(step, total=None, count="")
            bar.update(tasks[step], completed=done, total=total, count=f"{done}/{total}" if total else "")

        # Text that is printed meanwhile goes above the bar.
        with redirect_stderr(GuardedStream(cast(TextIO, FileProxy(console, console.file)))), listening(show):
            yield partial(show, label)


@contextmanager
def showing_moved_files() -> Iterator[None]:
    """The library only logs what it moves aside."""
    handler, level = _Notices(), LOG.level
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        (warn if record.levelno >= logging.WARNING else note)(record.getMessage())


def _as_shown(text: str) -> str:
    """Spelling a formula out changes its width."""
    return sys.stdout.shown(text) if isinstance(sys.stdout, GuardedStream) else text
