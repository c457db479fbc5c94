"""Tests of parsing typed numbers and ranges, and of reading experiment files."""

import json
import math
import tempfile
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spatial_pgg.errors import InputError
from spatial_pgg.experiments.plan import make_plan
from spatial_pgg.files.experiment import apply_flags, read_experiment
from spatial_pgg.files.numbers import parse_numbers


def read(text, encoding="utf-8"):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "e.toml").write_bytes(text.encode(encoding))
        return read_experiment(Path(folder, "e.toml"))


@given(
    st.decimals(0, 100, places=3), st.decimals(Decimal("0.001"), 5, places=3), st.integers(0, 40)
)
def test_a_range_holds_both_ends_and_the_same_floats_as_a_list(first, step, steps):
    typed = [first + index * step for index in range(steps + 1)]
    assert parse_numbers("r", f"{first}:{typed[-1]}:{step}") == [float(each) for each in typed]
    assert parse_numbers("r", ", ".join(map(str, typed))) == [float(each) for each in typed]


@settings(max_examples=400)
@given(st.text("0123456789.,:e- nai_", max_size=12))
def test_any_text_gives_its_own_numbers_or_a_refusal(text):
    try:
        values = parse_numbers("r", text)
    except InputError as error:
        assert str(error).startswith("r ")
    else:
        assert all(map(math.isfinite, values))
        assert float(values[0]) == float(text.split(",")[0].split(":")[0])
        assert ":" in text or list(map(float, values)) == list(map(float, text.split(",")))


@pytest.mark.parametrize(
    "text", ["4:6", "6:4:1", "4:6:0", "4:5:0.3", "4,,5", "nan", "0,01", "0:1:1e-9"]
)
def test_unclear_numbers_are_refused(text):
    with pytest.raises(InputError):
        parse_numbers("r", text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_an_experiment_as_windows_saves_it(encoding):
    text = '# Café\r\n\r\nR = "4:5:0.5"\r\nw-l = [0, "0.1,0.2"]\r\nmax_steps = 9\r\n'
    assert read(text, encoding) == {"r": [4, 4.5, 5], "w_l": [0, 0.1, 0.2], "max_steps": 9}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rnus = 5", "unknown key 'rnus'; the nearest is 'runs'"),
        ("L = 5", "unknown key 'L'; the nearest is 'size'"),
        ("[sweep]\nr = 4", r"sections are not allowed; remove \[sweep\]"),
        ("runs = 10.000", "runs '10.000' is ambiguous; for thousands write 10000"),
        ("size = [5, 1.000]", "size '1.000' is ambiguous"),
        ("runs = 1.000.000", "without separators"),
        ("engine = fast", "put text in quotes"),
        ('out = "results\\night"', "write paths with / in place of"),
        ('out = "C:\\Users"', "write paths with / in place of"),
        ("a." * 20_000 + "a = 1", "a key has many dots"),
        ("r = [" + '"0:99999:1",' * 2000 + "]", "r has more than 100,000 values"),
        ("runs = 5\nr = 4,5", r"line 2.*'r = 4,5'"),
        ("w_l = 0\nw-l = 1", "w_l is set twice"),
        ("# nothing", "holds no settings"),
        ("format = 2", "format 2 is unknown"),
        ("out = 'café'", "save the file as UTF-8"),
        ("initial = 'missing.csv'", "a pattern file that exists"),
        ("#" * 1_000_001, "larger than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text, "cp1252")


VALUES = st.recursive(
    st.one_of(st.integers(-1, 7), st.floats(0, 1), st.booleans(), st.text("01345.:,a", max_size=5)),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=4,
)


@settings(max_examples=300)
@given(
    st.dictionaries(
        st.sampled_from(["size", "r", "w", "w_l", "initial", "runs", "engine", "x"]),
        VALUES,
        max_size=3,
    )
)
def test_any_experiment_gives_the_plan_that_it_states_or_a_refusal(document):
    try:
        found = read("\n".join(f"{key} = {json.dumps(value)}" for key, value in document.items()))
        plan = make_plan(found, **{key: found[key] for key in ("runs", "engine") if key in found})
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert plan.runs == float(document.get("runs", 200))
        for name in ("size", "r", "w_l"):
            if isinstance(document.get(name), int | float):
                assert {getattr(point, name) for point in plan.points} == {document[name]}


def test_paths_are_relative_to_the_file(tmp_path):
    (tmp_path / "class").mkdir()
    (tmp_path / "class/a,b.csv").write_text("100\n000\n000")
    (tmp_path / "class/e.toml").write_text("initial = 'a,b.csv'\nout = 'done'")
    found = read_experiment(tmp_path / "class/e.toml")
    assert found["initial"][0].rows() == ["100", "000", "000"]
    assert found["out"] == tmp_path / "class/done"


def test_flags_override_the_file_whichever_way_the_weights_are_named():
    assert apply_flags({"w_l": [1], "r": [4]}, {"w": [0], "r": [5]}) == {"w": [0], "r": [5]}
    assert apply_flags({"w": [0.3]}, {"w_l": [1]}) == {"w_l": [1], "w_r": [0.3]}


def test_british_spelling_curly_quotes_and_decimals_with_three_places():
    assert read("neighbourhood = 'moore'\nr = 4.000") == {"neighborhood": ["moore"], "r": [4]}
    with pytest.raises(InputError, match="replace the curly quotes"):
        read("engine = “fast”")
    with pytest.raises(InputError, match="no-break space"):
        read("size =\xa05")
