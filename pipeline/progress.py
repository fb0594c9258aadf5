"""Which step a long job is at. The steps tell it here, and whoever started the job may listen."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count

Listener = Callable[[str, int, int | None], None]
"""Takes the step's label, and how many of its parts are done of how many, where it has parts."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(label: str, done: int = 0, total: int | None = None) -> None:
    if listener := _listener.get():
        listener(label, done, total)


def counter(label: str, total: int) -> Callable[[], None]:
    """Starts a step, and returns what to call after each of its parts."""
    report(label, 0, total)
    done = count(1)
    return lambda: report(label, next(done), total)
