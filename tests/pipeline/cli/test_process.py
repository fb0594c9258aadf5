"""What only a process of its own shows."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest
from scenes import SIMPLE, simulate

MAIN = "from lenswright.pipeline.cli import main; main()"


@pytest.mark.parametrize("command", [[], ["export"]])
def test_help_imports_nothing_heavy(command):
    watch = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    done = subprocess.run(
        [sys.executable, "-c", watch + MAIN, *command, "--help"], capture_output=True, text=True, check=True
    )
    assert "undistortion maps" in done.stdout
    assert not {"numpy", "cv2", "scipy", "matplotlib"} & set(done.stdout.split())


def test_a_missing_libgl_is_explained(tmp_path):
    (tmp_path / "cv2.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file')")
    command = [sys.executable, "-c", MAIN, "calibrate", "photos"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "opencv-python-headless" in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_leaves_the_earlier_result(corner_file, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "calibration.json").write_text("earlier")
    announce = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "from lenswright.pipeline import calibration as c; fit = c.fitted; "
        "c.fitted = lambda *a, **k: print('fitting', flush=True) or fit(*a, **k); "
    )
    arguments = ["calibrate", corner_file(simulate(SIMPLE, 300)), "-o", tmp_path / "out"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", announce + MAIN, *arguments], **pipes) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]
    assert (process.returncode, b"Traceback" in errors) == (130, False)
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["earlier"]


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux only")


def test_worker_processes_give_the_result_of_one(samples, tmp_path):
    photos, results = sorted(samples.glob("*.jpg"))[:5], []
    for jobs in ("1", "2"):
        arguments = ["calibrate", *photos, "--no-plots", "--json", "--jobs", jobs, "-o", tmp_path / jobs]
        results.append(
            subprocess.run(
                [sys.executable, "-c", MAIN, *arguments], capture_output=True, check=True, timeout=120
            )
        )
    assert results[0].stdout == results[1].stdout


def _with_workers(action):
    """A process that has two workers, which it names, and then does this."""
    script = (
        "from lenswright.pipeline.cli.processes import claim_process, processes\n"
        "import multiprocessing, os, time\n"
        "claim_process()\n"
        "with processes(2) as pool:\n"
        "    print(*(worker.pid for worker in multiprocessing.active_children()), flush=True)\n"
        f"    {action}\n"
    )
    return subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


@linux_only
def test_a_worker_that_is_killed_is_explained():
    with _with_workers("pool.submit(os._exit, 9).result()") as process:
        errors = process.communicate()[1]
    assert (process.returncode, "--jobs 1" in errors, "Traceback" in errors) == (1, True, False)


@linux_only
def test_workers_end_with_a_command_that_is_killed():
    with _with_workers("pool.submit(time.sleep, 60).result()") as process:
        assert len(process.stdout.readline().split()) == 2
        process.kill()
        # The pipes close only when the last worker has gone.
        process.communicate(timeout=30)


@linux_only
def test_a_terminal_sees_each_step_and_the_camera_before_the_drawing(corner_file, tmp_path):
    import pty

    ours, theirs = pty.openpty()
    command = [
        sys.executable,
        "-c",
        MAIN,
        "calibrate",
        corner_file(simulate(SIMPLE, 6)),
        "-o",
        tmp_path / "out",
    ]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while more := os.read(ours, 65536):
                shown += more
    os.close(ours)
    steps = [
        shown.index(words)
        for words in (b"Weighing effects", b"Comparing models", b"Intrinsics", b"Drawing", b"Wrote")
    ]
    assert steps == sorted(steps)


def test_undistorting_does_not_wait_for_scipy(samples, tmp_path):
    watch = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    arguments = ["undistort", samples / "true-camera.json", samples / "rendered01.jpg", "-o", tmp_path]
    done = subprocess.run([sys.executable, "-c", watch + MAIN, *arguments], capture_output=True, check=True)
    assert b"cv2" in done.stdout.split()
    assert not {b"scipy", b"matplotlib"} & set(done.stdout.split())


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_blas_is_never_looked_for_while_another_thread_imports(samples, tmp_path, jobs):
    """The two would deadlock, though only now and then."""
    watch = (
        "import threading, threadpoolctl; find = threadpoolctl.ThreadpoolController; "
        "threadpoolctl.ThreadpoolController = lambda: print('finding', threading.enumerate()) or find(); "
    )
    photos = sorted(samples.glob("*.jpg"))[:3]
    arguments = ["calibrate", *photos, "--plain", "--no-plots", "--jobs", jobs, "-o", tmp_path]
    done = subprocess.run([sys.executable, "-c", watch + MAIN, *arguments], capture_output=True, timeout=120)
    assert b"finding" in done.stdout
    assert b"(load)" not in done.stdout
