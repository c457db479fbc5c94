"""Tests that a few stored runs of a user's model are repeated before its sweep is continued."""

import json
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel
from spatial_pgg.custom import description
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.custom.loading import load_model
from spatial_pgg.experiments.storage import repeating
from tests.subclasses import model_with

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LAWFUL = """
from dataclasses import dataclass
from spatial_pgg import Player, PublicGoodsModel

@dataclass(slots=True)
class Law:
    fine: float = 0.0

class Subject(Player):
    def payoff(self):
        return super().payoff() - Law().fine * (1 - self.strategy)

class Lawful(PublicGoodsModel):
    player_class = Subject
"""


def sweep(model, **settings):
    defaults = {"size": 3, "r": 3, "runs": 10, "seed": 1, "out": "out", "progress": False}
    return spatial_pgg.sweep(model=model, **defaults | settings)


def assert_refused(model, **settings):
    before = Path("out/results.sqlite").read_bytes()
    with pytest.raises(ValueError, match=r"holds runs that \w+ no longer reproduces"):
        sweep(model, **settings)
    assert Path("out/results.sqlite").read_bytes() == before


class FinedByFile(Player):
    def payoff(self):
        is_fined = not self.strategy and self.model.steps >= self.model.first_step
        return super().payoff() - self.model.fine * is_fined


class ReadsAFile(PublicGoodsModel):
    player_class = FinedByFile

    def __init__(self, *, first_step=0, **settings):
        self.fine, self.first_step = float(Path("fine.txt").read_text()), first_step
        super().__init__(**settings)


@pytest.mark.parametrize(
    "settings",
    [
        {},  # under weak selection the runs end alike, and only their luck differs
        {"first_step": 80, "mutation": 0.1, "max_steps": 100},  # later than the stored first steps
    ],
)
def test_an_edit_to_a_file_that_the_rule_reads_is_refused(settings):
    Path("fine.txt").write_text("0.5")
    sweep(ReadsAFile, **settings)
    assert sweep(ReadsAFile, **settings, runs=12).runs[0] == 12
    Path("fine.txt").write_text("0.501")
    assert_refused(ReadsAFile, **settings, runs=12)


@pytest.mark.parametrize("edited", [1, 4, 10])
def test_an_edit_that_matters_at_one_point_alone_is_refused(edited):
    class ByLevel(ReadsAFile):
        def __init__(self, *, level=0, **settings):
            super().__init__(**settings)
            self.fine *= level == edited

    Path("fine.txt").write_text("0.5")
    sweep(ByLevel, level=range(12), runs=50, max_steps=3)
    Path("fine.txt").write_text("0.6")
    assert_refused(ByLevel, level=range(12), runs=50, max_steps=3)


def test_an_edit_that_the_hash_misses_is_refused():
    Path("law.py").write_text(LAWFUL)
    sweep(load_model("law.py"), delta=1)
    Path("law.py").write_text(LAWFUL.replace("0.0", "9.0"))
    assert_refused(load_model("law.py"), delta=1)


def test_long_runs_are_checked_by_their_first_steps_alone(monkeypatch):
    long = {"size": 20, "mutation": 0.01, "max_steps": 260, "runs": 1}
    Path("fine.txt").write_text("0.5")
    sweep(ReadsAFile, **long)
    steps = []

    def counting(plan, block, tally_of=repeating.run_in_process):
        steps.append(len(block.runs) * block.max_steps)
        return tally_of(plan, block)

    monkeypatch.setattr(repeating, "run_in_process", counting)
    sweep(ReadsAFile, **long)
    assert 0 < sum(steps) < 10
    Path("fine.txt").write_text("0.6")
    assert_refused(ReadsAFile, **long)


def test_a_model_that_cannot_repeat_its_runs_is_continued_with_a_note():
    model = model_with(payoff=lambda self: Player.payoff(self) + random.random())
    sweep(model)
    table = sweep(model, runs=12)
    assert table.runs[0] == 12
    assert "uses an unseeded random generator" in table.attrs["notes"][0]


def test_nothing_is_hashed_unless_it_is_stored(monkeypatch):
    monkeypatch.setattr(description, "Fingerprint", None)
    model = model_with(payoff=lambda self: Player.payoff(self))
    assert sweep(model, out=None).runs[0] == 10
    assert CustomModel(model).pack()
    with pytest.raises(TypeError):
        sweep(model)


def chain_of_paths():
    link = None
    for _ in range(5000):
        link = nx.NetworkXError(link)
    return link


@pytest.mark.parametrize(
    "make", [lambda: nx.path_graph(20_000), chain_of_paths, lambda: np.zeros(3_000_000)]
)
def test_the_hash_does_not_go_far_into_a_library_and_still_sees_the_users_code(make):
    large = make()
    one, same, edited = (
        CustomModel(model_with(payoff=lambda self, fine=fine: fine * id(large))).parts["Own.payoff"]
        for fine in (1, 1, 2)
    )
    assert one == same != edited
    assert one.endswith("~")


@pytest.mark.slow
def test_a_rule_with_a_cached_numba_helper_runs_twice_and_on_workers():
    helper = "from numba import njit\n@njit(cache=True)\ndef Law(): return 0.5\n"
    Path("law.py").write_text(LAWFUL.replace("Law().fine", "Law()") + helper)
    for line in ("run --out a", "run --out b", "sweep --r 4 --w 0 --runs 4 --workers 2"):
        command = f"-m spatial_pgg {line} --model law.py --size 3 --seed 1"
        subprocess.run([sys.executable, *command.split()], check=True, capture_output=True)
    assert json.loads(Path("a/run.json").read_text()) == json.loads(Path("b/run.json").read_text())
