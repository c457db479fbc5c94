"""Tests of the commands with a user's model, given by --model and --set."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from spatial_pgg import load_results, sweep
from spatial_pgg.custom.loading import load_model

RULES = Path(__file__).parents[2] / "examples/rules"
SMALL = "--size 3 --w 0.3 --seed 1 --workers 1"
HEAD = "from spatial_pgg import Player, PublicGoodsModel\n"
MODEL = "class Model(PublicGoodsModel):\n    player_class = Own\n"


@pytest.fixture(autouse=True)
def _with_the_fine():
    shutil.copy(RULES / "fine.py", "fine.py")


def test_flags_a_file_and_python_agree(pgg):
    out = pgg(
        f"sweep --model fine.py:FineModel --set fine=0:1:0.5 --r 3,4 --runs 9 {SMALL} --out a"
    )
    assert out.startswith("FineModel: 3×3")
    assert "r*" not in out
    Path("study").mkdir()
    Path("study/it.toml").write_text(
        'model = "../fine.py"\nfine = [0, 0.5, 1]\nr = "3,4"\nruns = 9'
    )
    pgg(f"sweep study/it.toml {SMALL} --out b")
    settings = {"size": 3, "w": 0.3, "seed": 1, "r": [3, 4], "runs": 9, "progress": False}
    table = sweep(model=load_model("fine.py"), fine=[0, 0.5, 1], **settings)
    for folder in "ab":
        pd.testing.assert_frame_equal(load_results(folder), table)
    pgg(f"sweep study/it.toml --set fine=2 {SMALL} --out c")
    assert load_results("c").fine.tolist() == [2, 2]


def test_one_run_records_the_reporters_and_parameters(pgg):
    pgg("run --model fine.py --set fine=0.5 --size 6 --max-steps 3 --seed 2 --out out")
    model = load_model("fine.py")(size=6, fine=0.5, rng=2)
    for _ in range(3):
        model.step()
    series = pd.read_csv("out/series.csv", index_col="step").reset_index(drop=True)
    pd.testing.assert_frame_equal(series, model.datacollector.get_model_vars_dataframe())
    record = json.loads(Path("out/run.json").read_text())
    assert (record["fine"], record["model"][:10]) == (0.5, "FineModel-")


def test_a_threshold(pgg):
    out = pgg(f"threshold --model fine.py --set fine=0.1 --tolerance 1 {SMALL}")
    assert "without selection" in out
    assert "Formula" not in out


def test_points_from_a_file(pgg):
    Path("sample.csv").write_text("r,fine\n4,0\n5,0.5\n4,0\n")
    pgg("sweep --model fine.py --points sample.csv --size 3 --runs 3 --workers 1 --out out")
    assert load_results("out")[["r", "fine"]].values.tolist() == [[4, 0], [5, 0.5], [4, 0]]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def f(:\n", "bad.py, line 2: invalid syntax: def f(:"),
        ("import nothing_like_it\n", "bad.py, line 2 `import nothing_like_it`: ModuleNotFound"),
        ("raise SystemExit(3)\n", "bad.py, line 2 `raise SystemExit(3)`"),
        ("class Own(Player): pass\n", "bad.py has no subclass of PublicGoodsModel"),
        ("Own = 3\n" + MODEL, "Model.player_class must be Player or a subclass of it, not 3"),
        ("Own = Player\n" + MODEL + "class B(PublicGoodsModel): pass", "has the models Model, B"),
        (
            "class Own(Player):\n    def payoff(self):\n        return 1 / 0\n" + MODEL,
            "bad.py, line 4 `return 1 / 0`: ZeroDivisionError: division by zero",
        ),
        (
            "class Own(Player):\n    def payoff(self):\n        super().payoff()\n" + MODEL,
            "bad.py, line 3: payoff must return a number, not None",
        ),
        (
            "class Own(Player):\n    def imitate(self):\n        self.strategy = 2\n" + MODEL,
            "bad.py, line 4 `self.strategy = 2`: strategy must be 1 (cooperate) or 0",
        ),
        ("Own = Player\n" + MODEL + "    def __init__(self, **_): pass", "must call super()"),
    ],
)
@pytest.mark.parametrize("command", ["sweep", "trace", "run", "threshold"])
def test_a_mistake_in_the_file_gets_the_users_line_and_leaves_nothing(code, message, command, pgg):
    Path("bad.py").write_text(HEAD + code)
    assert message in pgg(f"{command} --model bad.py", code=2)
    assert not Path("results").exists()


def test_a_mistake_in_a_reporter_stops_only_the_commands_that_show_it(pgg):
    reporter = "    model_reporters = {'x': lambda model: model.y}"
    Path("bad.py").write_text(f"{HEAD}Own = Player\n{MODEL}{reporter}")
    for command in ("trace", "run"):
        assert "bad.py, line 5 `model_reporters" in pgg(f"{command} --model bad.py", code=2)
    assert not Path("results").exists()
    pgg(f"sweep --model bad.py --r 4 --runs 2 {SMALL}")


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_late_mistake_gets_the_users_line_and_the_folder_can_be_reused(workers, pgg):
    rule = "class Own(Player):\n    def payoff(self):\n        return 1 / (self.model.steps - 2)\n"
    Path("late.py").write_text(HEAD + rule + MODEL)
    command = f"sweep --model late.py --size 6 --r 4 --w 0 --runs 2 --workers {workers} --out out"
    last_line = pgg(command, code=1).splitlines()[-1]
    assert last_line.startswith("pgg: late.py, line 4 `return 1 / (self.model.steps - 2)`: Zero")
    Path("late.py").write_text(HEAD + rule.replace("- 2", "+ 2") + MODEL)
    pgg(command)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--model missing.py", "cannot read missing.py"),
        ("--model fine.py:Fine", "fine.py has no model 'Fine'; it has FineModel"),
        ("--model tour.ipynb", "is a notebook"),
        ("--model fine.py --set fin=1", "the nearest name is 'fine'"),
        ("--model fine.py --set fine", "like fine=0.5"),
        ("--model fine.py --set fine=a", "fine must be a finite number"),
        ("--model fine.py --set fine=1 --set fine=2", "fine is set twice"),
        ("--model fine.py --engine fast", "needs the engine 'mesa'"),
        ("--set fine=1", "name its file with --model"),
    ],
)
def test_refusals(line, message, pgg):
    assert message in pgg(f"sweep {line}", code=2)


def test_a_parameter_with_the_name_of_a_key_of_run_json_keeps_its_value_and_so_does_the_key(pgg):
    Path("named.py").write_text(
        "from spatial_pgg import PublicGoodsModel\n"
        "class Named(PublicGoodsModel):\n"
        "    def __init__(self, format=7, steps=9, **settings):\n"
        "        super().__init__(**settings)\n"
    )
    pgg("run --model named.py --size 8 --max-steps 2 --seed 1 --out out")
    record = json.loads(Path("out/run.json").read_text())
    assert (record["format"], record["steps"]) == (1, 2)
    assert record["model_parameters"] == {"format": 7, "steps": 9}


def test_a_run_that_its_model_has_ended_is_not_called_unfinished(pgg):
    Path("short.py").write_text(
        f"{HEAD}class Short(PublicGoodsModel):\n"
        "    def can_change(self):\n"
        "        return self.steps < 2\n"
    )
    assert pgg("run --model short.py --seed 1").startswith("After 2 steps")
