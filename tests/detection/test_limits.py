import os
import sys

import pytest
from oversized import png_header, printed_under_a_memory_cap


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory by Linux's means")
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    (tmp_path / "vast.png").write_bytes(png_header(30_000, 30_000))
    (tmp_path / "vast.pgm").write_bytes(b"P5 31000 31000 255\n" + bytes(1000))
    (tmp_path / "rows.csv").write_text("# image_size: 9x9\nview,X,Y,Z,u,v\n" + "a,0,0,0,1,1\n" * 2_000_100)
    (tmp_path / "long.csv").touch()
    os.truncate(tmp_path / "long.csv", 1_000_000_000)
    names = ["vast.png", "vast.pgm", "rows.csv", "long.csv"]
    script = f"""
for name in {names}:
    try:
        detect(name, jobs=1)
    except DetectionError as error:
        print(" ".join(str(error).split()))
"""
    imports = "from lenswright.detection import DetectionError, detect"
    lines = printed_under_a_memory_cap(imports, script, 250_000_000, tmp_path)
    assert [name in line and "limit" in line for name, line in zip(names, lines, strict=True)] == [True] * 4
