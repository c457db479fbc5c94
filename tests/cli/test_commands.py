"""Tests of each command's main use, and of its one-line errors for bad input."""

import json
import re
import socket
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from spatial_pgg import PublicGoodsModel, load_results
from spatial_pgg.cli import run
from spatial_pgg.files.patterns import read_pattern
from tests.reference import Z

QUICK = "sweep --engine fast --runs 20 --r 4,5 --w 0.3"


@pytest.mark.slow
def test_the_default_sweep_crosses_at_the_papers_values(pgg):
    lines = re.findall(
        r"r\* = (\S+); simulation crosses at (\S+) \(95%: (\S+) to (\S+)\)", pgg("sweep --seed 1")
    )
    assert [line[0] for line in lines] == ["5.4118", "4.9493", "5.1351"]
    for r_star, r, low, high in (map(float, line) for line in lines):
        assert high - low < 2 * 0.05
        assert abs(r - r_star) <= Z * (high - low) / 3.92
    (folder,) = Path("results").iterdir()
    assert set(pd.read_csv(folder / "results.csv").engine) == {"mesa"}
    assert Image.open(folder / "fixation.png").width > 1000


def test_each_call_without_out_gets_a_fresh_folder(pgg):
    pgg(QUICK)
    pgg(QUICK)
    assert len(list(Path("results").glob("*/results.csv"))) == 2


def test_the_summary_shows_unfinished_runs_and_a_missing_crossing(pgg):
    out = pgg(
        "sweep --engine fast --size 10 --r 1,2 --w 0 --delta 1 --max-steps 2 --runs 30 --seed 1"
    )
    assert "60 of 60 runs did not reach fixation" in out
    assert "no crossing from r = 1 to 2" in out


def test_an_experiment_file_with_flags_over_it(pgg):
    Path("e.toml").write_text("r = [4, 5]\nw_r = 0.5\nruns = 7\nengine = 'fast'\nout = 'out'")
    pgg("sweep e.toml --runs 9")
    assert load_results("out")[["r", "w_r", "runs"]].values.tolist() == [[4, 0.5, 9], [5, 0.5, 9]]


def test_plot(pgg):
    pgg(f"{QUICK} --out out")
    pgg("plot out --format svg,pdf")
    assert b"<svg" in Path("out/fixation.svg").read_bytes()
    assert Path("out/fixation.pdf").read_bytes().startswith(b"%PDF")
    pgg("plot out --out mine.png")
    assert "exists already" in pgg("plot out --out mine.png", code=2)


def test_theory(pgg):
    assert "r* = 4.9493" in pgg("theory --size 5 --w 0.3")
    assert "r = 4.9 does not favour" in pgg("theory --size 5 --w 0.3 --r 4.9")
    assert "nobody ever changes" in pgg("theory --w-r 1")
    answer = json.loads(pgg("theory --size inf --neighborhood Moore --w 0 --r 7 --json"))
    assert (answer["r_star"], answer["optimal_w"], answer["favored"]) == (6, 0, True)
    answers = json.loads(pgg("theory --size 3,5 --neighborhood moore --w 0.6 --json"))
    assert [answer["r_star"] for answer in answers] == [None, pytest.approx(11.4)]


def test_threshold(pgg):
    out = pgg("threshold --w 0.3 --tolerance 0.05 --seed 1")
    assert re.search(r"without selection at r = [45]\.\d+ \(95%.*\n.*r\* = 4.9493", out)
    assert "No crossing" in pgg("threshold --delta 0")


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_run_saves_a_state_that_loads_again(engine, pgg):
    assert "Unfinished after 6 steps" in pgg(
        f"run --size 12 --max-steps 6 --seed 1 --gif --engine {engine} --out one"
    )
    series, last = pd.read_csv("one/series.csv"), read_pattern(Path("one/last_state.txt"))
    assert series.step.tolist() == list(range(7))
    assert series.cooperation.iloc[-1] == pytest.approx(last.cells.count(1) / 144)
    assert Image.open("one/run.gif").n_frames == 7

    pgg("run --initial one/last_state.txt --w-r 1 --out two")
    assert Path("two/last_state.txt").read_text() == Path("one/last_state.txt").read_text()
    assert json.loads(Path("two/run.json").read_text())["patterns"] == {last.name: last.rows()}
    assert "already holds" in pgg("run --out one", code=2)


def test_a_runs_seed_is_the_models(pgg):
    pgg("run --size 5 --seed 4 --out one")
    model = PublicGoodsModel(size=5, rng=4)
    while model.running:
        model.step()
    collected = model.datacollector.get_model_vars_dataframe().cooperation
    assert pd.read_csv("one/series.csv").cooperation.tolist() == collected.tolist()


def test_a_pattern_files_name_never_reaches_the_table(pgg):
    Path("=1+1.csv").write_text("C,D,D\nD,D,D\nD,D,D")
    pgg(f"{QUICK} --out out --initial", "=1+1.csv")
    assert "=1+1" not in Path("out/results.csv").read_text()
    assert load_results("out").rho_neutral[0] == 1 / 9


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sweep --w 1.5", "w must be a number from 0 to 1, not 1.5"),
        ("sweep --r nan", "r must be"),
        ("sweep --r -1", "r must be"),
        ("sweep --delta inf", "delta must be"),
        ("sweep --size 2", "size must be"),
        ("sweep --size 501", "size must be"),
        ("sweep --runs 0", "runs must be"),
        ("sweep --runs 1,000", "runs must be"),
        ("sweep --r 0:5:0.0001", "at most 100,000 points"),
        ("sweep --w 0 --w-l 0", "either w or w_l"),
        ("sweep --neighborhood hex", "neighborhood must be"),
        ("sweep --workers 0", "workers must be"),
        ("sweep --out file/inner", "cannot write to the folder"),
        ("sweep --initial nowhere.csv", "initial must be"),
        ("sweep nowhere.toml", "cannot read nowhere.toml"),
        ("sweep --rr 4", "unknown flag '--rr'; the nearest is --r"),
        ("run --r 4,5", "r takes one value"),
        ("run --engine exact", "engine must be"),
        ("threshold --tolerance 0", "tolerance must be"),
        ("theory --size 2", "size must be"),
        ("reproduce --only 9", "only must be"),
        ("plot nowhere", "not a folder of results"),
        ("view --port 70000", "port must be"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing_behind(line, cause, pgg):
    Path("file").touch()
    assert cause in pgg(line, code=2)
    assert list(Path().iterdir()) == [Path("file")]


def test_a_busy_port(pgg):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert "is in use" in pgg(f"view --no-open --port {busy.getsockname()[1]}", code=2)


def test_the_help_says_that_a_comma_makes_a_list(capsys):
    with pytest.raises(SystemExit):
        run(["sweep", "--help"])
    assert "--r 4,5 is the list of 4 and 5" in " ".join(capsys.readouterr().out.split())
