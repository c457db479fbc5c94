"""What the page says when a user's game fails, and when that message goes."""

import re
import shutil
from pathlib import Path

import pytest

from spatial_pgg import game
from spatial_pgg.visualization.view.state import playback, time_limit
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.model_source import ModelSource
from tests.example_games import LONERS_FILE
from tests.visualization.view.test_games_on_the_page import lab_of, on_both_engines, send

FAULTY = """\
import random
from spatial_pgg import game
@game(["C"], ["D", "L"])
def faulty(me, group, *, r, level=1.0):
    {line}
    return r * group["C"]
"""


def test_an_error_goes_when_the_setting_that_caused_it_is_changed():
    lab = lab_of(game(["C"], ["D"])(lambda me, group, *, quorum=2: 1 / quorum), "size=4")
    lab.change(quorum=0)
    assert "ZeroDivisionError" in lab.error
    lab.change(quorum=3)
    assert not lab.error


@pytest.mark.parametrize("steps", [0, 1])
def test_the_error_of_a_failed_reload_stays_while_the_old_game_runs(steps):
    shutil.copy(LONERS_FILE, "mine.py")
    lab = Lab("size=6&seed=1", ModelSource("mine.py"))
    for _ in range(steps):
        playback.one_step(lab)
    Path("mine.py").write_text("def broken(:", encoding="utf-8")
    lab.reload()
    lab.change(r=3.3)
    assert "invalid syntax" in lab.error


@on_both_engines
@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("if random.random() < 0.002: return -1", "two answers"),
        ('group["l"]', "no kind 'l'"),
        ('while group["L"] == 5: pass', "still running"),
    ],
)
def test_a_faulty_game_gives_one_line_and_reload_mends_it(size, line, problem, monkeypatch):
    monkeypatch.setattr(time_limit, "LIMIT_SECONDS", 0.5 if "while" in line else 10)
    Path("faulty.py").write_text(FAULTY.format(line=line))
    lab = lab_of("faulty.py", f"size={size}")
    assert re.search(rf"faulty.py, line [56] .*{problem}", lab.error) and "\n" not in lab.error
    Path("faulty.py").write_text(FAULTY.format(line="pass"))
    lab.reload()
    assert (lab.error, lab.scene.point.kinds.names) == ("", ("C", "D", "L"))


@on_both_engines
@pytest.mark.parametrize("move", ["step", "update"])
def test_a_value_that_breaks_the_game_during_a_run_names_the_line(size, move):
    Path("faulty.py").write_text(FAULTY.format(line="1 / level"))
    lab = lab_of("faulty.py", f"size={size}")
    playback.one_step(lab)
    lab.change(level=0)
    send(lab, move)
    assert "faulty.py, line 5 `1 / level`: ZeroDivisionError" in lab.error
