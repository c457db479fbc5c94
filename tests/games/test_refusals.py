"""A game that is not a pure function, or that is too large, is refused in one line."""

from pathlib import Path

import numpy as np
import pytest

from spatial_pgg import game, sweep
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.experiments.columns import columns_for
from spatial_pgg.experiments.points import one_point
from spatial_pgg.games import agents, table
from spatial_pgg.values.kinds import Kinds
from tests.example_games import LONERS_FILE, loners

GAME = """import itertools, math, random
from spatial_pgg import game
calls = itertools.count()
@game(cooperating=["C"], others=["D", "L"])
def mine(me, group, *, r):
    {line}
    return 1
"""


@pytest.mark.parametrize("engine", ["mesa", "fast", "exact"])
@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('if me == "L": return r / (group["C"] + group["D"])', "me='L' in a group of 5 L, r=3"),
        ('if group["D"] == 4: return math.nan', "must return a finite number, not nan"),
        ('if group["D"] == 4: return math.inf', "must return a finite number, not inf"),
        ('if group["D"] == 4: return', "must return a number, not None"),
        ('if group["D"] == 4: return "2"', "must return a number, not '2'"),
        ('if group["D"] == 4: return 1j', "must return a number, not 1j"),
        ('if group["D"] == 4: return random.random()', "gave two answers"),
        ('if group["D"] == 4: return next(calls)', "gave two answers"),
        ('if group["D"] == 4: return group["c"]', "no kind 'c'"),
        ('if group["D"] == 4: return group.get("P", 0)', "no kind 'P'"),
        ('if "P" in group: return 2', "no kind 'P'"),
        ('if me == "l": return 2', "no kind 'l'"),
        ("if me == 1: return 2", "no kind 1"),
        ('if me == ["C", "L"]: return 2', "no kind ['C', 'L']"),
        ('return sum(n for kind, n in group.items() if kind == "c")', "no kind 'c'"),
        ('return (group + group)["c"]', "no kind 'c'"),
        ('if me in ("C", "Loner"): return 2', "no kind 'Loner'"),
    ],
)
def test_the_line_names_the_group_and_the_users_line(line, said, engine, pgg):
    Path("mine.py").write_text(GAME.format(line=line))
    error = pgg(f"sweep --model mine.py --size 3 --r 3 --engine {engine} --out out", code=2)
    assert said in error and f"mine.py, line 6 `{line}`" in error and "in a group of" in error
    assert not Path("out").exists()


def test_a_model_that_is_built_directly_is_checked_too():
    @game(cooperating=["C"], others=["D"])
    def dividing(me, group):
        return 1 / group["C"]

    with pytest.raises(ValueError, match=r"ZeroDivisionError.*me='D' in a group of 5 D"):
        dividing(size=3, initial=1.0)


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_a_group_that_the_first_check_does_not_reach_is_checked_later(engine, monkeypatch):
    @game(cooperating=["C"], others=["D"])
    def failing_at_the_hub(me, group):
        return np.nan if group.total() > 2 else 1

    monkeypatch.setattr(table, "CHECKED_BEFORE_WORK", 4)
    monkeypatch.setattr(agents, "CHECKED_BY_A_MODEL", 4)
    model = CustomModel(failing_at_the_hub)
    model.tables.check_purity([one_point(model, {"network": "star(9)"})])
    failing_at_the_hub(network="star(9)")
    with pytest.raises(ValueError, match="finite number"):
        sweep(model=model.cls, network="star(9)", engine=engine, workers=1, progress=False)


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (lambda me: 0, "must take `me` and `group`"),
        (lambda group, me: 0, "in that order"),
        (lambda me, group, *, organises: 0, "does not exist; the nearest is organizes"),
        (lambda me, group, *, delta=1: 0, "a setting of the model"),
        (lambda me, group, *, steps=1: 0, "that name is in use"),
        (lambda me, group, *, share_C=1: 0, "that name is in use"),
    ],
)
def test_a_wrong_keyword(function, said):
    with pytest.raises(ValueError, match=rf"test_refusals.py, line \d+\).*{said}"):
        game(cooperating=["C"], others=["D"])(function)


@pytest.mark.parametrize(
    ("cooperating", "others", "said"),
    [
        (["C"], [], "one or more names"),
        ("CP", ["D"], "one or more names"),
        (["C"], ["D", "c"], "listed twice"),
        (["C"], list("DEFGHI"), "2 to 6 kinds, not 7"),
        (["C"], ["=D"], "starts with a letter"),
    ],
)
def test_wrong_kinds(cooperating, others, said):
    with pytest.raises(ValueError, match=said):
        game(cooperating, others)


def test_a_name_may_be_in_any_script():
    assert "सहयोगी" in game(["सहयोगी"], ["D"])(lambda me, group: 0)(size=3).shares


def test_text_is_not_taken_for_a_switch():
    switched = game(["C"], ["D"])(lambda me, group, *, strict=True: strict)
    with pytest.raises(ValueError, match="strict must be True or False, not 'no'"):
        switched(strict="no")


def test_a_player_earns_nothing_in_a_strangers_group():
    players = loners(size=4).players
    with pytest.raises(ValueError, match="is not in the group of"):
        players[0].earnings_in(players[10])


def test_a_misspelt_parameter(pgg):
    assert "--set NAME=VALUE" in pgg("run --sigma 2 --model", LONERS_FILE, code=2)
    with pytest.raises(ValueError, match="nearest name is 'sigma'"):
        loners(sigam=1)
    with pytest.raises(ValueError, match="nearest name is 'sigma'"):
        sweep(model=loners, sigam=1)


def test_too_large_a_game_is_refused_before_any_work(pgg):
    said = pgg("sweep --engine fast --network star(2000) --model", LONERS_FILE, code=2)
    assert "the limit is 2,000,000, so use the engine 'mesa'" in said
    for where in ("--size 5", "--network ring(13)"):
        said = pgg(f"sweep --engine exact {where} --model", LONERS_FILE, code=2)
        assert "1,048,576 states" in said and "up to 4, or a network of up to 12 nodes" in said


@pytest.mark.parametrize(
    "name", ["seed", "points", *(each.name for each in columns_for(Kinds(("C",), ("D",))))]
)
def test_a_parameter_cannot_have_the_name_of_a_column_or_an_option(name):
    function = eval(f"lambda me, group, *, {name}=1: 0")
    with pytest.raises(ValueError, match=rf"\b{name}\b.*rename it"):
        sweep(model=game(["C"], ["D"])(function), size=3, engine="exact")
