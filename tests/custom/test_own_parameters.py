"""Tests that the keywords of a user's model work as parameters in experiments."""

import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel, find_threshold, load_results
from spatial_pgg.custom.loading import load_model


def sweep(**settings):
    defaults = {"size": 3, "r": 4, "runs": 5, "seed": 1, "progress": False}
    return spatial_pgg.sweep(**defaults | settings)


class Subsidised(Player):
    def payoff(self):
        return super().payoff() + self.model.subsidy * self.strategy


class Subsidy(PublicGoodsModel):
    player_class = Subsidised

    def __init__(self, subsidy=0, **settings):
        self.subsidy = subsidy
        super().__init__(**settings)


class Many(Subsidy):
    def __init__(
        self,
        *,
        count: int = 2,
        on=False,
        kind: Literal["a", "b"] = "a",
        tag="x",
        cap=None,
        curve=abs,
        seed=None,
        **settings,
    ):
        super().__init__(**settings)
        assert (type(count), type(on)) == (int, bool)


def test_a_keyword_is_swept_tabled_stored_and_extended():
    settings = {"model": Subsidy, "delta": 1, "r": [0, 1], "runs": 40, "out": "out"}
    first = sweep(**settings, subsidy=[0, 1.0])
    table = sweep(**settings, subsidy=np.array([0, 1, 2.5]))
    assert table[["subsidy", "r"]].values.tolist() == [[s, r] for s in (0, 1, 2.5) for r in (0, 1)]
    assert table.rho[:4].equals(first.rho)
    assert table.rho[2] == pytest.approx(0.5)  # the cost is paid back, and r = 0 is no game
    assert table.verdict[[0, 4]].tolist() == ["disfavored", "favored"]
    pd.testing.assert_frame_equal(load_results("out"), table)
    assert json.loads(Path("out/run.json").read_text())["points"][-1]["subsidy"] == 2.5
    with pytest.raises(ValueError, match=r"subsidy 2\.5, which the new sweep leaves out"):
        sweep(**settings, subsidy=[0, 1])


def test_a_keyword_at_its_default_leaves_the_runs_alone():
    ours, theirs = sweep(runs=30), sweep(model=Many, subsidy=0.0, on=False, runs=30)
    assert ours.mean_steps.equals(theirs.mean_steps)
    own = ["count", "on", "kind", "tag", "cap", "subsidy"]
    assert theirs.columns.tolist() == [*ours.columns[:8], *own, *ours.columns[8:]]


def test_every_kind_of_value_is_stored_and_text_stays_text():
    values = {"count": 3.0, "on": [True, 0], "kind": "b", "tag": "=1+1", "cap": [None, 2, "high"]}
    table = sweep(model=Many, **values, runs=1, out="out")
    assert table.cap.tolist() == [None, 2, "high"] * 2
    pd.testing.assert_frame_equal(load_results("out"), table)
    assert pd.read_csv("out/results.csv").tag[0] == "'=1+1"


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"count": 1.5}, "count must be a whole number"),
        ({"subsidy": "much"}, "subsidy must be a number"),
        ({"subsidy": np.nan}, "subsidy must be a number"),
        ({"on": 2}, "on must be true or false"),
        ({"kind": "c"}, "kind must be 'a' or 'b'"),
        ({"tag": "two\nlines"}, "tag must be one line"),
        ({"cap": [[1, 2]]}, "cap must be a number, a text"),
        ({"subsidi": 1}, "Many has no parameter 'subsidi'; the nearest name is 'subsidy'"),
        ({"curve": round}, "no parameter 'curve'.* with a plain default"),
    ],
)
def test_a_bad_value_is_refused_before_any_work(bad, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        sweep(model=Many, **bad, out="out")
    assert not list(tmp_path.iterdir())


def test_a_misspelt_keyword_is_still_a_type_error():
    with pytest.raises(TypeError, match="the nearest name is 'max_steps'"):
        sweep(maxsteps=5)


def test_a_model_that_drops_its_settings_is_refused():
    class Deaf(PublicGoodsModel):
        def __init__(self, **settings):
            super().__init__()

    with pytest.raises(ValueError, match=r"pass \*\*settings on"):
        sweep(model=Deaf)


def test_the_threshold_of_a_subsidy():
    """Paying back half the cost halves the threshold."""
    found = find_threshold(model=Subsidy, subsidy=0.5, size=4, w=0.3, tolerance=0.1, seed=1)
    known = spatial_pgg.critical_r(size=4, w_l=0.3, w_r=0.3) / 2
    assert abs(found.r - known) <= found.high - found.low  # four standard errors
    assert found.converged
    assert np.isnan(found.r_star)


@pytest.mark.slow
@pytest.mark.parametrize("decorator", ["", "@functools.cache"])
def test_a_file_that_workers_cannot_import_reaches_them(decorator):
    Path("rule.py").write_text(f"""
import functools
from spatial_pgg import Player, PublicGoodsModel
{decorator}
def bonus(strategy): return 2 * strategy
class Own(Player):
    def payoff(self): return super().payoff() + bonus(self.strategy)
class Model(PublicGoodsModel):
    player_class = Own
""")
    model = load_model("rule.py")
    Path("rule.py").unlink()
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        pd.testing.assert_frame_equal(sweep(model=model, executor=executor), sweep(model=model))
