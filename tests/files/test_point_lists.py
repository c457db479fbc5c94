"""Tests of reading files of points, which have one row of parameter values per point."""

from pathlib import Path

import pytest

from spatial_pgg.files.points import read_points

POINTS = [{"r": 4.125, "w_l": 0.1}, {"r": 5, "w_l": 0.75}]


def read(text, encoding="utf-8"):
    Path("points.csv").write_bytes(text.encode(encoding))
    return read_points(Path("points.csv"), {})


@pytest.mark.parametrize(
    "text",
    [
        "r,w_l\n4.125,0.1\n5,0.75",
        "R, W-L\r\n4.125, .1\r\n\r\n5, 0.75\r\n,\r\n",
        "sep=;\nr;w_l;\n4,125;0,1;\n5;0,75;\n",
        "r\tw_l\n4.125\t0,1\n5\t0,75\n",
        ",r,w_l\n0,4.125,0.1\n1,5,0.75\n",  # pandas
        '"","r","w_l"\n"1",4.125,"0,1"\n"2",5,0.75\n',  # R
        "# r w_l\n4.125000000000000000e+00 1.0e-01\n5.0e+00  7.5e-01\n",  # NumPy
        "# my sample\n# r\nr,w_l\n4.125,0.1\n# later\n5,0.75\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_usual_ways_of_saving(text, encoding):
    assert read(text, encoding) == POINTS


def test_names_and_patterns_in_cells():
    Path("start.txt").write_text("100\n010\n001")
    first, second = read("neighbourhood,initial\nvon Neumann,single\nMoore,start.txt")
    assert first == {"neighborhood": "von_neumann", "initial": "single"}
    assert second["initial"].rows() == ["100", "010", "001"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no points"),
        ("r,w_l\n", "must hold 1 to 100,000 points"),
        ("4,0.1\n5,0.7", "line 1: '4' is not a parameter; begin with a header row"),
        ("r,Remarks\n4,checked", "line 1: 'Remarks' is not a parameter; remove the column$"),
        ("r,wl\n4,0.1", "line 1: 'wl' is not a parameter; the nearest is 'w_l'"),
        ("r,r\n4,5", "two columns are called r"),
        ("r,w_l\n4,0.1\n5,", "line 3: w_l is empty"),
        ("r,w_l\n4,0,1", "line 2: the row has 3 cells, but the header has 2; with commas"),
        ("r,w_l\n4,2", "line 2: w_l must be a number from 0 to 1"),
        ("r,w_l\n4:6:1,0", "r must be one finite number"),
        ("initial\n0:1:0.5", "initial must be one value in each row"),
        ("r,w_l\n#DIV/0!,0\n4,0", "line 2: r must be one finite number"),
        ('r,w_l\n"1,000",0', "is ambiguous; for thousands remove the comma"),
        ("r,,w_l\n4,7,0", "'7' is in a column without a name"),
    ],
)
def test_refusals_name_the_line(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
