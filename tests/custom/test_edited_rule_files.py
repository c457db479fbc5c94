"""Tests that an edit to agents.py or model.py counts as a user's rule."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel, exact_fixation, sweep
from spatial_pgg.ownership.edits import edits
from spatial_pgg.visualization.view.rendering import page_html
from spatial_pgg.visualization.view.state.lab import Lab
from tests.subclasses import model_with

SETTINGS = {"size": 3, "r": 6, "w": 0.3, "delta": 0.5, "runs": 30, "seed": 1, "progress": False}
SWEEP = "sweep --size 3 --r 4 --w 0.3 --delta 1 --runs 30 --seed 1 --workers 2"


def test_the_hashes_are_those_of_the_files_as_shipped():
    assert not edits(), "if the edit is meant to ship, run python -m spatial_pgg.ownership.edits"


def fined(self, paper=Player.payoff):
    return paper(self) - 0.5 * (self.pos[0] == 0) * self.strategy


def test_a_method_assigned_to_the_built_in_class_is_a_users_rule(monkeypatch):
    sweep(**SETTINGS, out="out")
    by_subclass = sweep(**SETTINGS, model=model_with(payoff=fined))
    monkeypatch.setattr(Player, "payoff", fined)
    pd.testing.assert_frame_equal(sweep(**SETTINGS), by_subclass)
    with pytest.raises(ValueError, match=r"the paper's model, not an edited agents\.py"):
        sweep(**SETTINGS, out="out")
    for engine in ("fast", "exact"):
        with pytest.warns(UserWarning, match=f"edited Player.payoff, but the engine '{engine}'"):
            sweep(**SETTINGS, engine=engine, model=PublicGoodsModel)
    with pytest.warns(UserWarning, match="the engine 'exact' has the paper's rules built in"):
        exact_fixation(size=3)
    assert Lab("size=40").run.engine.name == "mesa"
    lesson = Lab("lesson=greed")
    assert lesson.run.engine.name == "fast"
    assert "steps follow the paper" in page_html(lesson)


@pytest.mark.slow
def test_workers_that_lack_an_assigned_method_are_refused(monkeypatch):
    monkeypatch.setattr(Player, "payoff", fined)
    with pytest.raises(RuntimeError, match="put the change in a subclass"):
        sweep(**SETTINGS, workers=2)


@pytest.fixture
def edit():
    """Copy the package into the working folder, and return a function that edits the copy."""
    package = Path(shutil.copytree(Path(spatial_pgg.__file__).parent, "spatial_pgg"))

    def replace(file, old, new):
        text = (package / file).read_text(encoding="utf-8")
        assert text.count(old) == 1
        (package / file).write_text(text.replace(old, new), encoding="utf-8")

    return replace


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8")
    return done.stdout + done.stderr


def pgg(line):
    return python("-m", "spatial_pgg", *line.split())


ON_THE_PAGE = """
from pathlib import Path
from spatial_pgg.visualization.view.state import playback
from spatial_pgg.visualization.view.state.lab import Lab
lab = Lab("")
for _ in range(20):
    playback.one_step(lab)
print(lab.run.frame.cooperation, [each.method for each in lab.loaded_model.listings if each.is_own])
with Path("spatial_pgg/model.py").open("a") as file:
    file.write("MORE = 1")
print(lab.notes)
"""


@pytest.mark.slow
def test_an_edited_payoff_runs_on_agents_and_is_kept_apart_from_other_results(edit):
    edit("agents.py", "# The game", "# My own remark, which is no edit")
    assert "r* =" in pgg(f"{SWEEP} --out before")
    edit("agents.py", "- self.model.cost * self.strategy", "+ 9 * self.strategy")
    assert "not an edited agents.py" in pgg(f"{SWEEP} --out before")
    assert "r* =" not in pgg(f"{SWEEP} --out after")
    assert pd.read_csv("after/results.csv").fixed_c[0] == 30
    for line in (f"{SWEEP} --engine exact", "run --engine fast --size 3"):
        assert "You have edited Player.payoff, but the engine" in pgg(line)
    edit("agents.py", "+ 9 *", "+ 8 *")
    assert "before a change to Player.payoff" in pgg(f"{SWEEP} --out after")
    on_the_page = python("-c", ON_THE_PAGE)
    assert "1.0 ['payoff']" in on_the_page
    assert "Restart it to run the edit" in on_the_page


@pytest.mark.slow
def test_edited_learning_takes_every_turn_and_an_edited_grid_has_edges(edit):
    edit("agents.py", "self.strategy = role_model.strategy", "self.strategy = 1")
    pgg(f"{SWEEP} --initial 0 --max-steps 20 --out out")
    assert pd.read_csv("out/results.csv").fixed_c[0] == 30
    edit("model.py", "torus=True", "torus=False")
    show = "from spatial_pgg import PublicGoodsModel as Model\n"
    show += "print([len(player.neighbors) for player in Model(size=3).players])"
    assert python("-c", show) == "[2, 3, 2, 3, 4, 3, 2, 3, 2]\n"
