import os
import struct
import subprocess
import sys
import zlib

import pytest

CAPPED = """
import resource, sys
from lenswright.detection import DetectionError, detect
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 250_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for name in sys.argv[1:]:
    try:
        detect(name, jobs=1)
    except DetectionError as error:
        print(" ".join(str(error).split()))
"""


def png_header(width, height):
    def chunk(kind, content):
        return (
            struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(bytes(1000))) + chunk(b"IEND", b"")


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory by Linux's means")
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "vast.png").write_bytes(png_header(30_000, 30_000))
    (tmp_path / "vast.pgm").write_bytes(b"P5 31000 31000 255\n" + bytes(1000))
    (tmp_path / "rows.csv").write_text("# image_size: 9x9\nview,X,Y,Z,u,v\n" + "a,0,0,0,1,1\n" * 2_000_100)
    (tmp_path / "long.csv").touch()
    os.truncate(tmp_path / "long.csv", 1_000_000_000)
    names = ["vast.png", "vast.pgm", "rows.csv", "long.csv"]
    lines = subprocess.check_output(
        [sys.executable, "-c", CAPPED, *names], cwd=tmp_path, text=True
    ).splitlines()
    assert [name in line and "limit" in line for name, line in zip(names, lines, strict=True)] == [True] * 4
