"""Tests of the pattern files of a user's game, which hold the names of its kinds."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from spatial_pgg import load_results
from spatial_pgg.errors import InputError
from spatial_pgg.files.networks import as_network
from spatial_pgg.files.patterns import parse_pattern, pattern_text
from spatial_pgg.values.kinds import Kinds
from spatial_pgg.values.pattern import Pattern
from tests.example_games import LONERS_FILE

LONERS = Kinds(("C",), ("D", "L"))
GAMES = [
    LONERS,
    Kinds(("D",), ("C", "x")),
    Kinds(("A", "B"), ("C", "D", "E", "O")),
    Kinds(("false", "Bürger"), ("TRUE", "nan", "free_rider_number_20")),
]
RING = as_network("ring(4)")


def read(text, kinds=LONERS):
    """Return the names of the kinds in a pattern's text, joined into one word."""
    pattern = parse_pattern(text.encode(), "p.csv", kinds=kinds)
    return "".join(kinds.by_code[code] for code in pattern.cells)


@given(st.sampled_from(GAMES), st.integers(3, 5), st.data())
def test_what_pandas_numpy_and_we_write(kinds, size, data):
    codes = data.draw(arrays("uint8", (size, size), elements=st.integers(0, len(kinds) - 1)))
    names, pattern = np.array(kinds.by_code)[codes], Pattern.from_codes(codes)
    for text in [
        pattern_text(pattern, kinds=kinds),
        pd.DataFrame(names).to_csv(),
        pd.DataFrame(names).to_csv(sep=";", header=False, index=False).swapcase(),
        np.array_repr(names, max_line_width=200),
    ]:
        assert parse_pattern(text.encode(), "p", kinds=kinds) == pattern


def test_a_game_is_saved_by_name_in_format_3():
    stamp = "# spatial-pgg pattern, format 3: each cell names a kind of player\n"
    grid = Pattern(3, bytes([0, 1, 2] * 3))
    assert pattern_text(grid, kinds=LONERS) == stamp + "D C L\n" * 3
    text = pattern_text(Pattern(4, bytes([2, 1, 0, 2])), RING, LONERS)
    assert text == stamp + "node,kind\n0,L\n1,C\n2,D\n3,L\n"
    assert read(text) == "LCDL"


@pytest.mark.parametrize(
    ("text", "kinds", "names"),
    [
        ("CDL\nLLL\nccd", LONERS, "CDLLLLCCD"),
        ("A B C\nB B B\nC A A", GAMES[2], "ABCBBBCAA"),
        ("110\n000\n001", GAMES[2], "AACCCCCCA"),
        ("CCD\nDDD\nDDC", Kinds(("X",), ("Y", "Z")), "XXYYYYYYX"),
        ("CCD\nDDD\nDDC", GAMES[1], "CCDDDDDDC"),
        ("node,strategy\na,1\nb,0\nc,L\n", LONERS, "CDL"),
        ("node,strategy,kind\na,1,C\nb,0,L\nc,0,D\n", LONERS, "CLD"),
    ],
)
def test_a_name_wins_and_the_two_strategies_stand_for_the_first_kinds(text, kinds, names):
    assert read(text, kinds) == names


@pytest.mark.parametrize(
    ("text", "kinds", "message"),
    [
        ("C D L\nC P D\nC C C", LONERS, "line 2, cell 2: 'P' is not a kind .* has C, D and L$"),
        ("P P P P\nP C D C\nP C C C\nP D D D", LONERS, "'P' is not a kind"),
        ("CDP\nCDL\nCDL", LONERS, "line 1, cell 3: 'P' is not a kind"),
        ("Wolf Wolf Wolf\nC D C\nC C C", LONERS, "line 1, cell 1: 'Wolf' is not a kind"),
        ("C D L\nC C C\nC C C", Kinds(("C",), ("L",)), "'D' is not a kind"),
        ("C D C\nC C C\nC C C", Kinds(("X",), ("C",)), "'D' is not a kind"),
        ("# spatial-pgg pattern, format 3\nC D C\nCCC\nCCC", Kinds(("C",), ("L",)), "'D' is not"),
        ("node,kind\na,C\nb,P\nc,D\n", LONERS, "line 3: 'b P' is not a node and its kind"),
        ("C,,L\nC,C,C\nC,C,C", LONERS, "fill the blanks with names of kinds"),
        ("# spatial-pgg pattern, format 3\nCDC\nCCC\nCCC", None, "this model has none"),
        ("node,kind\na,C\nb,L\nc,D\n", None, "this model has none"),
    ],
)
def test_a_kind_that_the_model_lacks_is_refused(text, kinds, message):
    with pytest.raises(InputError, match=message):
        read(text, kinds)


@pytest.mark.parametrize(
    "line",
    [
        "--initial start.txt --model {}",
        "--points points.csv --model {}",
        "with_start.toml",
        "without_start.toml --initial start.txt",
    ],
)
def test_a_sweep_takes_a_pattern_from_a_flag_or_a_file(pgg, line):
    Path("start.txt").write_text("C L L\nL L D\nL L D")
    Path("points.csv").write_text("initial\nstart.txt")
    model = f"model = {json.dumps(LONERS_FILE)}\n"
    Path("without_start.toml").write_text(model)
    Path("with_start.toml").write_text(model + 'initial = ["start.txt"]')
    words = [word.format(LONERS_FILE) for word in line.split()]
    pgg("sweep --r 3 --w-r 1 --runs 2 --workers 1 --out a", *words)
    shares = load_results("a").loc[0, ["share_C", "share_D", "share_L"]]
    assert shares.tolist() == pytest.approx([1 / 9, 2 / 9, 6 / 9])


def test_a_threshold_reads_the_pattern_with_the_kinds_of_its_game(pgg):
    Path("start.txt").write_text("C L L\nL L P\nL L D")
    assert "'P' is not a kind" in pgg("threshold --initial start.txt --model", LONERS_FILE, code=2)
