"""Importing this loads all that drawing needs, so that workers which are forked afterwards have it.

matplotlib spends a fifth of its import on listing each artist's properties for its docstrings. A command
shows none, so it leaves them out. A program that merely calls a command gets matplotlib as it is.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module

from matplotlib import artist

from .processes import owns_process


@contextmanager
def _without_lists_of_properties() -> Iterator[None]:
    kwdoc = artist.kwdoc
    vars(artist)["kwdoc"] = lambda _: ""
    try:
        yield
    finally:
        vars(artist)["kwdoc"] = kwdoc


with _without_lists_of_properties() if owns_process() else nullcontext():
    import_module("..drawing.calibration_figures", __package__)
