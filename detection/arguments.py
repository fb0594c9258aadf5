"""Checks what a caller passes to `detect`, and brings it into one form."""

from __future__ import annotations

import inspect
import io
import os
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any, Literal, SupportsIndex, get_args

import numpy as np

from .errors import DetectionError
from .inputs.photos.photo import Pixels
from .support.limits import MAX_VIEWS, check_count
from .targets.opencv_checkerboard import OpenCVCheckerboard
from .targets.registry import board_choices, check_no_gap, default_target, parse_board
from .targets.target import Target

Input = str | os.PathLike[str] | Pixels
WholePair = Sequence[SupportsIndex] | np.ndarray[Any, Any]
Board = str | os.PathLike[str] | WholePair
Detector = Literal["auto", "opencv"]

# BGRA. A longer third axis is the width of a stack of grey images.
_MAX_CHANNELS = 4
_INPUT_REMEDY = "Pass the path of a folder, photo, video or corner file, an image array, or a list of those."


def split_inputs(inputs: Any) -> tuple[list[str | os.PathLike[str]], list[Pixels]]:
    """The paths and the arrays. One entry that is no image, as from a failed read, is left out later."""
    if isinstance(inputs, bytes | bytearray | memoryview | Mapping | io.IOBase):
        raise _wrong("inputs", inputs, _INPUT_REMEDY)
    items = [inputs] if is_single(inputs) else list(islice(inputs, MAX_VIEWS + 1))
    check_count("The input", len(items), MAX_VIEWS, "photos")
    paths = [item for item in items if is_path(item)]
    others = [item for item in items if not is_path(item)]
    arrays = [_as_array(item) for item in others]
    any_array = any(isinstance(item, np.ndarray) for item in others)
    any_image = any(array.ndim >= 2 for array in arrays)
    if others and not (paths or any_array or any_image):
        raise _wrong("an input", others[0], _INPUT_REMEDY)
    return paths, arrays


def checked_target(board: object, gap: object) -> tuple[Target | None, str | None]:
    """The board that was named, if any, and the size of its squares if a file stated it."""
    share = _real(gap)
    if gap is not None and share is None:
        raise _wrong("gap", gap, "Give a number, the gap as a share of the squares' side, as in gap=0.5.")
    if board is None:
        check_no_gap(share)
        return None, None
    if isinstance(board, str | os.PathLike):
        return parse_board(os.fsdecode(board), share)
    if size := _whole_pair(board):
        return parse_board("{}x{}".format(*size), share)
    remedy = f"Give a checkerboard's inner corners, as in board=(9, 6), or a string: {board_choices()}."
    raise _wrong("board", board, remedy)


def for_detector(target: Target | None, detector: object) -> Target | None:
    """The board as that detector looks for it."""
    if not isinstance(detector, str) or detector not in get_args(Detector):
        raise _wrong("detector", detector, 'Give "auto" or "opencv".')
    if detector == "auto":
        return target
    target = target or default_target()
    if target.kind != default_target().kind:
        raise DetectionError(f"--detector opencv finds only checkerboards, not {target.spec}. Leave it out.")
    return OpenCVCheckerboard(target.kind, target.columns, target.rows)


def checked_image_size(image_size: object) -> tuple[int, int] | None:
    size = _whole_pair(image_size)
    if image_size is not None and size is None:
        raise _wrong("image_size", image_size, "Give (width, height) in whole pixels, as in (640, 480).")
    return size


def checked_jobs(jobs: object) -> int | None:
    count = _whole(jobs)
    if jobs is not None and count is None:
        raise _wrong("jobs", jobs, "Give a whole number of threads, or leave it out.")
    return count


def check_executor(executor: object) -> None:
    # By its method, because a cluster's client need not derive from Executor.
    can_submit = callable(getattr(executor, "submit", None)) and not isinstance(executor, type)
    if executor is not None and not can_submit:
        raise _wrong("executor", executor, "Pass an instance such as ThreadPoolExecutor(), or use jobs.")


def check_progress(progress: Any) -> None:
    if progress is None or progress is False:
        return
    try:
        inspect.signature(progress).bind(0, 0)
    except TypeError:
        raise _wrong("progress", progress, "Pass a function that takes (done, total).") from None
    except ValueError:  # Some built-in functions do not tell their arguments.
        return


def _wrong(name: str, value: object, remedy: str) -> DetectionError:
    shown = "None" if value is None else f"the {type(value).__name__} {reprlib.repr(value)}"
    return DetectionError(f"Cannot use {shown} as {name}. {remedy}")


def is_single(inputs: object) -> bool:
    if isinstance(inputs, np.ndarray):
        return inputs.ndim < 3 or (inputs.ndim == 3 and inputs.shape[2] <= _MAX_CHANNELS)
    return isinstance(inputs, str) or not isinstance(inputs, Iterable)


def is_path(item: object) -> bool:
    return isinstance(item, str | os.PathLike) and isinstance(os.fspath(item), str)


def _as_array(item: object) -> Pixels:
    try:
        return np.asarray(item)
    except (TypeError, ValueError):
        raise _wrong("an input", item, _INPUT_REMEDY) from None


def _real(value: object) -> float | None:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    try:
        return float(value)
    except OverflowError:
        return None


def _whole(value: object) -> int | None:
    """Whole floats count too: OpenCV gives a video's size as such."""
    number = _real(value)
    return int(number) if number is not None and number.is_integer() else None


def _whole_pair(value: object) -> tuple[int, int] | None:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, Sequence) or isinstance(value, bytes | bytearray) or len(value) != 2:
        return None
    first, second = map(_whole, value)
    return None if first is None or second is None else (first, second)
