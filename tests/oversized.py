"""Input past a limit, and a process with too little memory to read it."""

import struct
import subprocess
import sys
import zlib

_CAP = """
import resource
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + {}
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
"""


def printed_under_a_memory_cap(imports, script, spare_bytes, folder):
    """The lines that `script` prints, with only `spare_bytes` beyond what its imports took. Linux only."""
    command = [sys.executable, "-c", imports + _CAP.format(spare_bytes) + script]
    return subprocess.check_output(command, cwd=folder, text=True).splitlines()


def png_header(width, height):
    def chunk(kind, content):
        return (
            struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(bytes(1000))) + chunk(b"IEND", b"")
