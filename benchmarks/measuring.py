"""What the benchmarks share: the real data, the clock, and tables."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Job = tuple[str, float, float, float | None]
"""A name, our seconds, the peer's seconds, and the ratio aimed for."""
COMMAND = Path(sys.executable).with_name("lenswright")


def real_data() -> Path | None:
    folder = os.environ.get("LENSWRIGHT_DATA")
    if not folder:
        print("LENSWRIGHT_DATA does not name the folder of real data, so only simulated data is used.\n")
    return Path(folder) if folder else None


def each(task: Callable[..., Any], arguments: Iterable[tuple[Any, ...]]) -> list[Any]:
    """The task's result for each tuple of arguments, worked out on all cores."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(task, *zip(*arguments, strict=True)))


def geometric_mean(values: ArrayLike, axis: int | None = None) -> Any:
    return np.exp(np.mean(np.log(values), axis=axis))


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def race(ours: Callable[[], object], peer: Callable[[], object], repeats: int = 7) -> tuple[float, float]:
    """The best time of each. They take turns, so that both meet the same load."""
    best = np.min([(seconds(ours), seconds(peer)) for _ in range(repeats)], axis=0)
    return float(best[0]), float(best[1])


def run(command: Iterable[object]) -> bytes:
    return subprocess.run([*map(str, command)], check=True, capture_output=True).stdout


def race_commands(ours: list[object], peer: list[object], repeats: int = 3) -> tuple[float, float]:
    return race(partial(run, ours), partial(run, peer), repeats)


def time_and_memory(*arguments: object) -> tuple[float, float]:
    """Seconds, and on Linux the peak gigabytes of the command with its workers. Shared pages count once."""
    start, peak = time.perf_counter(), 0.0
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([COMMAND, *map(str, arguments)], stdout=output, stderr=output)
        while process.poll() is None:
            peak = max(peak, _gigabytes(process.pid))
            time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - start, peak


def _gigabytes(pid: int) -> float:
    try:
        words = Path(f"/proc/{pid}/smaps_rollup").read_text().split()
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return int(words[words.index("Pss:") + 1]) * 1024 / 1e9 + sum(map(_gigabytes, map(int, children)))
    except (OSError, ValueError):
        # It has just ended, or this is not Linux.
        return 0.0


def print_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    titles = list(header)
    print("|", " | ".join(titles), "|\n" + "|---" * len(titles) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
