"""Tests that a model's defaults for built-in parameters are used, and shown in the table."""

import json
from pathlib import Path

import pytest

import spatial_pgg
from spatial_pgg import PublicGoodsModel, find_threshold
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.model_source import ModelSource

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Telling(PublicGoodsModel):
    model_reporters = {"used": "delta", "players": lambda model: len(model.players)}


class ByKeyword(Telling):
    def __init__(self, *, delta=2.0, **settings):
        super().__init__(delta=delta, **settings)


class Inherited(ByKeyword):
    pass


class ByAssignment(Telling):
    def __init__(self, delta=2, **settings):
        super().__init__(**settings)
        self.delta = delta


class BySetDefault(ByKeyword):
    def __init__(self, **settings):
        settings.setdefault("delta", 2)
        super().__init__(**settings)


class ByArgument(Telling):
    def __init__(self, **settings):
        super().__init__(delta=2, **settings)


def trace(model, **settings):
    defaults = {"r": 4, "runs": 1, "max_steps": 1, "seed": 1, "progress": False}
    return spatial_pgg.trace(model=model, **defaults | settings)


@pytest.mark.parametrize("model", [ByKeyword, Inherited, ByAssignment, BySetDefault, ByArgument])
def test_a_models_own_default_is_used_and_shown(model):
    rows = trace(model)
    assert (rows.delta[0], rows.used[0], rows.attrs["notes"]) == (2, 2, [])
    assert Lab("", ModelSource(model)).run.agents().delta == 2
    if model is not ByArgument:
        assert trace(model, delta=[0.01, 1]).used.tolist() == [0.01, 1]


def test_a_given_value_replaces_the_defaults_that_cannot_go_with_it():
    class Particular(Telling):
        def __init__(self, *, size=6, w_l=0.7, w_r=0.1, r=2, **settings):
            super().__init__(size=size, w_l=w_l, w_r=w_r, r=r, **settings)

    def ran(**settings):
        return trace(Particular, **settings)[["players", "w_l", "w_r", "r"]].values.tolist()

    assert ran(r=None) == [[36, 0.7, 0.1, 2]]
    assert ran(w=0.3, network="ring(7)") == [[7, 0.3, 0.3, 4]]
    assert ran(w_r=0, initial=[[1, 0, 0]] * 3) == [[9, 0.7, 0, 4]]
    assert ran(r=None, points=[{"size": 4}]) == [[16, 0.7, 0.1, 2]]


def test_a_default_size_counts_also_if_it_is_that_of_our_model():
    class Large(Telling):
        def __init__(self, size=20, **settings):
            super().__init__(size=size, **settings)

    assert trace(Large).players[0] == 400


def test_a_default_network():
    class OnAStar(Telling):
        def __init__(self, *, network="star(6)", **settings):
            super().__init__(network=network, **settings)

    assert trace(OnAStar)[["network", "players"]].values.tolist() == [["star(6)", 6]]
    assert trace(OnAStar, network="ring(8)").players[0] == 8
    assert trace(OnAStar, size=3).players[0] == 9
    assert Lab("", ModelSource(OnAStar)).scene.point.network.name == "star(6)"


def test_the_commands_and_the_threshold_use_it_too(pgg):
    Path("it.py").write_text(
        "from spatial_pgg import PublicGoodsModel\n"
        "class It(PublicGoodsModel):\n"
        "    def __init__(self, size=3, w_r=0.5, cost=2, **settings):\n"
        "        assert (size, w_r, cost) == (3, 0.5, 2)\n"
        "        super().__init__(size=size, w_r=w_r, cost=cost, **settings)\n"
    )
    pgg("run --model it.py --out run")
    assert json.loads(Path("run/run.json").read_text())["cost"] == 2
    assert "w_R = 0.5" in pgg("sweep --model it.py --r 4 --runs 2 --workers 1")
    pgg("threshold --model it.py --max-runs 100 --workers 1")
    find_threshold(model=ModelSource("it.py").last_good.model.cls, max_runs=100)


@pytest.mark.parametrize(
    ("forced", "assigned", "names"),
    [({}, {"delta": 2, "r": 9}, "r and delta"), ({"rule": "fermi"}, {}, "rule")],
)
def test_a_parameter_that_the_model_changes_as_it_is_built_gets_a_note(forced, assigned, names):
    class Changing(PublicGoodsModel):
        def __init__(self, **settings):
            super().__init__(**settings | forced)
            vars(self).update(assigned)

    (note,) = trace(Changing).attrs["notes"]
    assert note.startswith(f"The model changes {names} as it is built")
