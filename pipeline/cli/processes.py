"""Worker processes for a command. Threads would share Python's interpreter lock.

They are forked, so they start at once with all that is imported. That is safe only on Linux, and in a process
that is the command's own, where OpenCV and BLAS have started no threads. Elsewhere there are none.
"""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module, util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import Executor, ProcessPoolExecutor

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# By their numbers in malloc.h: free memory that is kept, the step by which more is taken, and the size from
# which an array gets pages of its own.
_GLIBC_BYTES = {-1: 64 << 20, -2: 16 << 20, -3: 32 << 20}
_UNUSED_IN_NUMPY = "f2py", "testing"

_may_fork = False


def claim_process() -> None:
    """To be called as the command starts. A program that merely calls it has usually loaded NumPy."""
    global _may_fork
    if "numpy" not in sys.modules:
        # Its matrices are small, so BLAS's threads would only cost their start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        _may_fork = sys.platform == "linux" and threading.active_count() == 1
        _tune_memory()


def prepare_for_threads() -> None:
    """For a command that starts threads of its own. It forks no workers, and finds BLAS beforehand."""
    global _may_fork
    _may_fork = False
    from ..solver.threads import numerics

    import_module("scipy.linalg")
    with numerics():
        pass


def _tune_memory() -> None:
    """By default a tenth of the time goes to handing NumPy's temporaries back to the system, and to
    searching the modules' objects for cycles, the last time at exit."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if sys.platform == "linux":
        import ctypes

        # Only glibc has it.
        with suppress(AttributeError, OSError):
            for option, size in _GLIBC_BYTES.items():
                ctypes.CDLL(None).mallopt(option, size)


@contextmanager
def processes(jobs: int | None) -> Iterator[Executor | None]:
    """None where the work is to stay in this process."""
    from concurrent.futures.process import BrokenProcessPool

    from ...detection.support.parallel import default_jobs
    from .terminal import fail

    jobs = jobs or default_jobs()
    pool = _forked(jobs) if _may_fork and jobs > 1 else None
    if pool is None:
        yield None
        return
    try:
        yield pool
    except BrokenProcessPool:
        fail("A worker process was ended, most likely for lack of memory. Try again with --jobs 1.")
    finally:
        _end(pool)


@contextmanager
def importing(*modules: str) -> Iterator[None]:
    """Loads these meanwhile, for a block that leaves all its work to worker processes.

    The block must not be the first to limit BLAS's threads. Looking for that library while another is loaded
    deadlocks.
    """

    def load() -> None:
        # The import proper meets the same error, and tells it.
        with suppress(Exception):
            _put_off_unused()
            for module in modules:
                import_module(module, __package__)

    if not modules:
        yield
        return
    thread = threading.Thread(target=load, daemon=True)
    # An import makes many objects and next to no garbage.
    gc.disable()
    thread.start()
    try:
        yield
    finally:
        thread.join()
        gc.freeze()
        gc.enable()


def _put_off_unused() -> None:
    """SciPy touches every attribute of NumPy, and so loads parts of it that it never uses."""
    for name in _UNUSED_IN_NUMPY:
        if f"numpy.{name}" not in sys.modules and (spec := util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(sys.modules["numpy"], name, module)


def _forked(jobs: int) -> ProcessPoolExecutor | None:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    import cv2

    # Threads do not survive a fork, and the workers fill the cores anyway.
    cv2.setNumThreads(1)
    # A worker's search for cycles would write to every object, and so copy all pages.
    gc.freeze()
    try:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _start_worker)
        # The first task forks them all, before any thread is started here.
        pool.submit(int)
    except (OSError, NotImplementedError):
        # Some containers have no semaphores, or allow no more processes.
        _kill_workers()
        return None
    return pool


def _start_worker() -> None:
    # Ctrl-C is the command's to answer. A worker ends with it, however it ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _end(pool: ProcessPoolExecutor) -> None:
    """Workers write no files, so what they are doing after an error need not be waited for."""
    if sys.exception():
        _kill_workers()
    pool.shutdown(cancel_futures=True)


def _kill_workers() -> None:
    import multiprocessing

    for worker in multiprocessing.active_children():
        worker.kill()
