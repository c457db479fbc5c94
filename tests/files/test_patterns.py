"""Tests of reading starting patterns, in the many ways that programs save them."""

import contextlib
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spatial_pgg.errors import InputError
from spatial_pgg.files.patterns import MAX_BYTES, parse_pattern, pattern_text
from spatial_pgg.values.pattern import Pattern
from tests.strategies import lattices


def read(text):
    return parse_pattern(text if isinstance(text, bytes) else text.encode(), "p.csv")


@settings(max_examples=300)
@given(
    lattices,
    st.sampled_from(["01", "DC", "dc", ("0.0", "1.0"), ('"0"', '"1"'), ("FALSE", "TRUE")]),
    st.sampled_from([",", ", ", ";", "\t", " ", "   "]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["", "Café start", "# für 1,0,1", "sep=;", "Class 1, group C, day 2,,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
)
def test_any_way_of_saving_gives_the_same_pattern(lattice, symbols, gap, end, title, encoding):
    lines = [title, *(gap.join(symbols[cell] for cell in row) for row in lattice), ""]
    assert read(end.join(lines).encode(encoding)) == Pattern.from_array(lattice)


@given(lattices)
def test_what_pandas_numpy_and_we_write(lattice):
    frame, saved, pattern = pd.DataFrame(lattice), io.StringIO(), Pattern.from_array(lattice)
    np.savetxt(saved, lattice)
    for text in [
        *(
            frame.to_csv(header=header, index=index)
            for header in (True, False)
            for index in (True, False)
        ),
        frame.astype(float).to_csv(sep=";", decimal=","),
        frame.add_prefix("column ").add_prefix("row ", axis=0).to_csv(),
        frame.to_string(),
        saved.getvalue(),
        pattern_text(pattern),
        "\n".join(pattern.rows()),
    ]:
        assert read(text) == pattern
    # With only one strategy, blank margins are rejected, since they might mean the other one.
    if 0 < lattice.mean() < 1:
        rows = (f",{','.join(row)},," for row in pattern.rows())
        assert read("\n".join([",,,,", *rows, ",,,,"])) == pattern


@settings(max_examples=400)
@given(lattices, st.sampled_from([",", " ", ""]), st.data())
def test_a_slip_is_refused_or_harmless(lattice, gap, data):
    """Delete, insert or replace one character, and expect an error or the same pattern."""
    text = "\n".join(gap.join(map(str, row)) for row in lattice)
    at = data.draw(st.integers(0, len(text) - 1))
    stray, lost = data.draw(st.sampled_from(["", *"2xO,; \n#-."])), data.draw(st.booleans())
    with contextlib.suppress(InputError):
        assert read(text[:at] + stray + text[at + lost :]) == Pattern.from_array(lattice)


@settings(max_examples=300)
@given(st.one_of(st.binary(), st.text('01CD2,;\t \n#"').map(str.encode)))
def test_anything_else_is_a_square_or_one_line_of_refusal(data):
    try:
        pattern = read(data)
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert len(pattern.cells) == pattern.size**2 >= 9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title\n1,0,1\n1,2,0\n0,0,0", "line 3, cell 2: '2' is not"),
        ("1,x,1\n1,1,0\n0,0,0", "line 1, cell 2: 'x' is not"),
        ("1x1\n110\n000", "line 1, cell 2: 'x' is not"),
        ("#N/A,0,1\n1,1,0\n0,0,0", "line 1, cell 1: '#N/A' is not"),
        ("1,0,1\n1,,0\n0,0,0", "line 2, cell 2: an empty cell"),
        ("101\n10\n000", "line 2 has 2 cells, but line 1 has 3"),
        ("1010\n1000\n0001", "3 rows of 4 cells"),
        ("10\n01", "a side from 3"),
        ("", "no line holds a row"),
        ("# spatial-pgg pattern, format 4\n101\n101\n101", "format 4 is newer"),
        (b"PK\x03\x04\x14", "save it as CSV"),
    ],
)
def test_refusals_name_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_file_over_the_limit_is_refused():
    with pytest.raises(InputError, match="larger than the limit of 60 MB"):
        read(b"0" * (MAX_BYTES + 1))


GRID = np.array([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [1, 0, 0, 0]])


def written(zero, one, gap):
    return "\n".join(gap.join((zero, one)[cell] for cell in row) for row in GRID)


@pytest.mark.parametrize(
    "text",
    [
        str(GRID),
        repr(GRID),
        str(GRID.astype(float)),
        str(GRID.astype(bool)),
        "     [,1] [,2] [,3] [,4]\n"
        + "\n".join(f"[{n},]    " + "    ".join(map(str, row)) for n, row in enumerate(GRID, 1)),
        written('"0,0"', '"1,0"', ","),
        written("FALSCH", "WAHR", ";"),
        written("FAUX", "VRAI", "\t"),
    ],
)
def test_what_programs_print_and_spreadsheets_translate(text):
    assert read(text) == Pattern.from_array(GRID)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",,,,\n,1,1,1,\n,1,1,1,\n,1,1,1,\n,,,,", "line 1 on, .* fill the blanks with 0"),
        (",,,\n,C,C,C\n,C,C,C\n,C,C,C", "fill the blanks with 0"),
        ("1\t1\t1\t\t\n" * 3, "fill the blanks with 0"),
        (written("", "1", ","), "fill the blanks with 0"),
        (written("-1", "1", ","), "line 1, cell 3: '-1' is not"),
        ("!Name: x\n" + written(".", "O", ""), "line 2, cell 1: 'O' is not"),
        (written("no", "yes", ","), "line 1, cell 1: 'yes' is not"),
        (b"\x89PNG\r\n\x1a\n", "is a picture"),
        (b"\xff\xd8\xff\xe0", "is a picture"),
        (b"\x93NUMPY\x01\0", "is a NumPy .npy file"),
        (b"MATLAB 5.0 MAT-file", "is a MATLAB"),
        ("1" * 10**6, "line 1 is too long"),
    ],
    ids=lambda text: str(text)[:16],
)
def test_what_only_looks_like_a_pattern_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "node,strategy\nAnn ,1\n Bo,0\nCy,1\n",
        "node,strategy,Remarks\nAnn,1,checked\nBo,0\nCy,1,\n",
        '"";"Strategy";"Node"\n"1";C;"Ann"\n"2";D;"Bo"\n"3";C;"Cy"\n',
    ],
)
def test_a_pattern_on_nodes_may_have_stray_spaces_and_further_columns(text):
    assert parse_pattern(text.encode(), "start").on_nodes(["Bo", "Ann", "Cy"]).cells == b"\0\1\1"


def test_a_space_that_is_part_of_a_nodes_name_counts():
    pattern = parse_pattern(b"node,strategy\nAnn,0\nAnn ,1\nCy,1\n", "start")
    assert pattern.on_nodes(["Ann ", "Ann", "Cy"]).cells == b"\1\0\1"
