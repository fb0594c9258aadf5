import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from real_readers import opencv_project
from scenes import FISHEYE

from lenswright.pipeline import Calibration, load


def undistorted(run, content, *options, calibration="lens.json"):
    Path("a.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    result = run("undistort", calibration, "a.csv", "-o", "b.csv", *options)
    result.rows = [] if result.status else list(csv.reader(Path("b.csv").read_text("utf-8-sig").splitlines()))
    return result


@pytest.mark.parametrize(
    "content",
    [
        "u,v\n10.5,20\n90,3.25\n",
        "10.5,20\n90,3.25",
        '"10.5","20"\n"90","3.25"\n',
        "# from a tracker\n\n1.05e1 20\n90\t3.25\n",
        "10,5;20\n90;3,25\n",
        "Tracked points\r\nid;Y (px);X (px)\r\na;20;10,5\r\n\r\nb;3,25;90\r\n".encode("utf-16"),
        "# image_size: 96x64\nview,X,Y,Z,u,v\na,0,0,0,10.5,20\na,1,0,0,90,3.25\n",
    ],
)
@pytest.mark.parametrize("framing", ["same", "full"])
def test_points_go_where_opencv_projects_them_from(run, lens, content, framing):
    ideal = np.array([row[-2:] for row in undistorted(run, content, "--framing", framing).rows[1:]], float)
    matrix = load("lens.json").camera.undistortion_maps(framing).camera_matrix
    rays = np.c_[ideal, np.ones(2)] @ np.linalg.inv(matrix).T
    pixels = opencv_project(rays, *lens, fisheye=False)
    np.testing.assert_allclose(pixels, [[10.5, 20], [90, 3.25]], rtol=0, atol=1e-8)


def test_other_columns_are_kept_as_text(run):
    rows = undistorted(run, 'name,x,y,z\n"=1+1",1,2,-3.5\n"é, ü",1,2,007\n-A1,1,2,\n').rows
    assert rows[0] == ["name", "x", "y", "z", "x_undistorted", "y_undistorted"]
    assert [(row[0], row[3]) for row in rows[1:]] == [("'=1+1", "-3.5"), ("é, ü", "007"), ("'-A1", "")]


def test_a_point_behind_the_lens_gets_nan(run):
    Calibration(FISHEYE).save("c.json")
    result = undistorted(run, "u,v\n605,592\n50,592\n", calibration="c.json")
    assert [row[2] for row in result.rows[1:]] == ["605.0", "nan"]
    assert "1 of 2 points" in result.err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("u,v\n1,2\n3,oops\n", "line 3"),
        ("1,2\n3,4,5\n", "line 2"),
        ("1,2\n#DIV/0!,4\n", "line 2"),
        ("a,b\n1,2\n", "u and v, or x and y"),
        ("# image_size: 640x480\nu,v\n1,2\n", "640x480, but the camera is for 96x64"),
        ("u,v,u_undistorted\n1,2,3\n", "already has"),
    ],
)
def test_a_bad_table_is_explained(run, content, message):
    result = undistorted(run, content)
    assert (result.status, Path("b.csv").exists()) == (1, False)
    assert message in result.err


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from([b"", b"u,v\n", b"1,2\n", b"x;y;n\n"]),
    st.lists(st.sampled_from([b"1", b"1e308", b",", b";", b"\n", b'"', b"#", b"."]) | st.binary(max_size=2)),
)
def test_a_damaged_table_gives_a_result_or_a_message(run, start, pieces):
    result = undistorted(run, start + b"".join(pieces))
    assert result.status == 0 or result.err.startswith("Error: a.csv")
