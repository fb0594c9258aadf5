import numpy as np
import pytest

from lenswright.detection import DetectionError, Observations, View, detect
from lenswright.detection.inputs.corner_files import corners_csv
from lenswright.detection.inputs.numerals import parse_number
from lenswright.detection.inputs.tables import parse_table
from lenswright.detection.inputs.text import read_text

CLEAN = "# image_size: 2000x1500\nview,X,Y,Z,u,v\né,0,0,0,1234.5,20.25\né,2.5,0,0,30,1.125\nb,0,1,0,5.5,6\n"
SIZE_LINE, HEADER, *ROWS = CLEAN.splitlines()
SAVED = {
    "plain": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page, old Mac": CLEAN.replace("\n", "\r").encode("cp1252"),
    "decimal commas": ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').encode(),
    "title, padding, blank rows": "\n,,,,,\n".join(
        ["Lab camera,,,,,", f'"{SIZE_LINE}",,,,,', " View , x , y , z , U (px) , V (px) ,", *ROWS]
    ).encode(),
    "header repeated": "\n".join([SIZE_LINE, HEADER, ROWS[0], HEADER, *ROWS[1:]]).encode(),
    "units row": "\n".join([SIZE_LINE, HEADER, ",mm,mm,mm,px,px", *ROWS]).encode(),
    "reordered": "\n".join([SIZE_LINE, *(",".join(r.split(",")[::-1]) for r in [HEADER, *ROWS])]).encode(),
    "concatenated and sorted": "\n".join(
        [SIZE_LINE, HEADER, ROWS[0], ROWS[2], SIZE_LINE, HEADER, ROWS[1]]
    ).encode(),
}


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("how", SAVED)
def test_however_it_was_saved(tmp_path, how):
    seen = detect(saved(tmp_path / "corners.csv", SAVED[how]))
    assert seen.image_size == (2000, 1500)
    assert [(view.name, view.board_points.tolist(), view.pixels.tolist()) for view in seen.views] == [
        ("é", [[0, 0, 0], [2.5, 0, 0]], [[1234.5, 20.25], [30, 1.125]]),
        ("b", [[0, 1, 0]], [[5.5, 6]]),
    ]


def test_round_trip_keeps_every_bit_and_no_name_becomes_a_formula(tmp_path):
    random = np.random.default_rng(0)
    names = ["=1+1", "'=quoted", "-x", "#1", 'a,"b".jpg', "it's", " lead", "two\nlines"]
    views = [
        View(name, random.random((4, 3)), 400 * random.random((4, 2)), anchored=index % 3 > 0)
        for index, name in enumerate(names)
    ]
    text = corners_csv(Observations((640, 480), (*views, View("unused", reason="no board"))))
    assert text.splitlines()[:2] == ["# image_size: 640x480", HEADER]
    assert not any(line.lstrip('"').startswith(tuple("=+-@")) for line in text.splitlines())
    for written, read in zip(views, detect(saved(tmp_path / "c.csv", text)).views, strict=True):
        assert (read.name, read.anchored) == (written.name, written.anchored)
        assert (read.pixels == written.pixels).all()
        assert (read.board_points == written.board_points).all()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("30,", "n/a,", "line 4: 'n/a' in column u"),
        ("30,", "nan,", "line 4: 'nan'"),
        ("30,", "3_0,", "line 4: '3_0'"),
        ("5.5,6", "5.5", "line 5: '' in column v"),
        ("20.25", "20,25", "line 3: 7 values under 6"),
        ("2.5,0,0", "0,0,0", "line 4: .* already has this board point on line 3"),
        ("b,", ",", "line 5: the view has no name"),
        ("1234.5", "12345", "far outside the 2000x1500"),
        ("view,", "photo,", "no header line"),
        ("Z,u", "U,u", "exactly one column named u"),
        (SIZE_LINE, "", "--image-size"),
        ("2000x1500", "big", "Write it as"),
        ("2000x1500", "90000x90000", "limit"),
    ],
)
def test_bad_files_are_explained(tmp_path, old, new, message):
    with pytest.raises(DetectionError, match=message):
        detect(saved(tmp_path / "corners.csv", CLEAN.replace(old, new)))


def test_image_size_may_be_given_but_not_contradicted(tmp_path):
    path = saved(tmp_path / "corners.csv", CLEAN.replace(SIZE_LINE, ""))
    assert detect(path, image_size=(1920, 1080)).image_size == (1920, 1080)
    with pytest.raises(DetectionError, match=r"1920x1080.*2000x1500"):
        detect(saved(path, CLEAN), image_size=(1920, 1080))


@pytest.mark.parametrize(
    ("cell", "marks", "value"),
    [("1,234", ",", 1.234), ("1,234", ".", 1234), ("1.234,5", ",", 1234.5), ("−１ ２３４.５", ".", -1234.5)],
)
def test_the_files_decimal_mark_decides(cell, marks, value):
    assert parse_number(cell, set(marks)) == value


def test_an_undecidable_number_is_not_guessed(tmp_path):
    table = parse_table(tmp_path / "points.csv", "id\tu\tv\n007\t1,234\t5\n", ("u", "v"))
    assert table.texts("ID") == ["007"]
    with pytest.raises(DetectionError, match=r"line 2.*could be 1\.234 or 1234"):
        table.numbers("u", "v")


def test_limits_on_text(tmp_path):
    with pytest.raises(DetectionError, match="limit of 10"):
        read_text(saved(tmp_path / "a.csv", CLEAN), 10)
    with pytest.raises(DetectionError, match="limit of 2,000,000 rows"):
        detect(saved(tmp_path / "a.csv", CLEAN + "a\n" * 4_000_002))


@pytest.mark.parametrize("board", ["4x3", "3x4"])
def test_vnl(tmp_path, board):
    lines = [f"a.jpg {10 * x} {10 * y} 0" for y in range(3) for x in range(4)]
    lines[1], lines[6] = "a.jpg 10 0 -", "a.jpg 20 10 -1"
    path = saved(tmp_path / "c.vnl", "\n".join(["## made by", "# filename x y level", *lines, "b.jpg - -"]))
    seen = detect(path, board=board, square="1cm", image_size=(640, 480))
    assert (seen.board, seen.unit, len(seen.views[0].pixels)) == ("4x3", "mm", 10)
    assert (seen.views[0].board_points[:, :2] == seen.views[0].pixels).all()
    assert "no board" in seen.views[1].reason
    with pytest.raises(DetectionError, match="12 corners each"):
        detect(path, image_size=(640, 480))


def test_zhangs_files(tmp_path):
    saved(tmp_path / "Model.txt", "0 0 1 0 1 1 0 1\n")
    saved(tmp_path / "data1.txt", "10 10  20 10  20 20  10 20 \r\n")
    for named in (tmp_path, tmp_path / "Model.txt", tmp_path / "data*.txt"):
        (view,) = detect(named, image_size=(640, 480)).views
        assert (view.pixels == 10 + 10 * view.board_points[:, :2]).all()
    saved(tmp_path / "data2.txt", "\n10 10 2O 10\n")
    with pytest.raises(DetectionError, match=r"data2\.txt, line 2: '2O'"):
        detect(tmp_path, image_size=(640, 480))


@pytest.mark.parametrize(("encoding", "warned"), [("cp1251", True), ("utf-8", False), ("utf-16", False)])
def test_a_guessed_code_page_is_warned_of(tmp_path, encoding, warned):
    (tmp_path / "a.csv").write_text("# image_size: 9x9\nview,X,Y,Z,u,v\nвид,0,0,0,1.5,2\n", encoding=encoding)
    observations = detect(tmp_path / "a.csv")
    assert observations.views[0].pixels.tolist() == [[1.5, 2]]
    assert [finding.code for finding in observations.findings] == ["code_page"] * warned
