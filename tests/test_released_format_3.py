"""Results of the second release can be opened and extended, and its seeds give the same runs.

The files in fixtures/format-3 were made by that release, with the commands in commands.toml.
"""

import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from spatial_pgg import load_results

RELEASED = Path(__file__).parent / "fixtures/format-3"
COMMANDS = tomllib.loads((RELEASED / "commands.toml").read_text())


def made_by(command):
    return [name for name, line in COMMANDS.items() if line.startswith(command)]


def assert_same_table(one, other):
    found, expected = pd.read_csv(one), pd.read_csv(other)
    if Path(other).parent == RELEASED / "comparing-level":
        # The second release called these runs settled, though they have under 1/mutation steps.
        expected["settled"] = False
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9, atol=1e-12)


@pytest.fixture(autouse=True)
def _with_the_models():
    shutil.copy(RELEASED / "models.py", "models.py")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", made_by("sweep"))
def test_a_sweep_opens_whole(name):
    shutil.copytree(RELEASED / name, "out")
    load_results("out").to_csv("loaded.csv", index=False)
    assert_same_table("loaded.csv", RELEASED / name / "results.csv")


# The second release gave the aspiring players too few turns, so their runs were wrong.
@pytest.mark.parametrize("name", [name for name in made_by("sweep") if name != "aspiring"])
def test_a_sweep_repeats_and_extends(name, pgg):
    line = f"{COMMANDS[name]} --workers 1"
    pgg(f"{line} --out fresh")
    assert_same_table("fresh/results.csv", RELEASED / name / "results.csv")
    shutil.copytree(RELEASED / name, "old")
    more = int(pd.read_csv("old/results.csv").runs[0]) + 3
    for folder in ("fresh", "old"):
        pgg(f"{line} --runs {more} --out {folder}")
    assert_same_table("old/results.csv", "fresh/results.csv")
    assert (pd.read_csv("old/results.csv").runs == more).all()


@pytest.mark.parametrize("name", made_by("trace"))
def test_a_trace_repeats(name, pgg):
    pgg(f"{COMMANDS[name]} --workers 1 --out out")
    assert_same_table("out/trace.csv", RELEASED / name / "trace.csv")
    assert_same_record(Path("out/trace.json"), RELEASED / name / "trace.json")


@pytest.mark.parametrize("name", made_by("run"))
def test_one_run_repeats(name, pgg):
    pgg(f"{COMMANDS[name]} --out out")
    for file in ("series.csv", "last_state.txt"):
        assert Path("out", file).read_bytes() == (RELEASED / name / file).read_bytes()
    assert_same_record(Path("out/run.json"), RELEASED / name / "run.json")


def assert_same_record(*paths):
    now, then = (json.loads(path.read_text()) | {"versions": None} for path in paths)
    assert now == then


def test_runs_that_lost_turns_open_with_a_note_and_are_not_continued(pgg):
    shutil.copytree(RELEASED / "aspiring", "out")
    with pytest.warns(UserWarning) as heard:
        load_results("out")
    assert any("skipped players whose whole group had" in str(x.message) for x in heard)
    refusal = pgg(f"{COMMANDS['aspiring']} --workers 1 --out out", code=2)
    assert "an earlier release skipped player updates that this rule needs" in refusal
    for name in ("results.sqlite", "results.csv"):
        assert Path("out", name).read_bytes() == (RELEASED / "aspiring" / name).read_bytes()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_only_own_learning_gets_that_note_and_repeating_the_sweep_clears_it(pgg):
    for name in ("fine", "swapping", "comparing"):
        shutil.copytree(RELEASED / name, name)
        assert len(load_results(name).attrs["notes"]) == (name == "comparing")
    pgg(f"{COMMANDS['comparing']} --workers 1 --out comparing")
    assert load_results("comparing").attrs["notes"] == []
