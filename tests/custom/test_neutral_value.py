"""Tests that `rho_neutral` and the verdict are empty where a user's rules make them unknown."""

import pandas as pd
import pytest

import spatial_pgg
from spatial_pgg import PublicGoodsModel, find_threshold, load_results
from spatial_pgg.visualization.summary import summarize
from spatial_pgg.visualization.sweep_figure import sweep_figure
from spatial_pgg.visualization.view.rendering import page_html
from spatial_pgg.visualization.view.state.lab import Lab
from spatial_pgg.visualization.view.state.model_source import ModelSource
from tests.reference import Z
from tests.subclasses import BecomesAStar, model_with

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FROM_THE_HUB = {"network": "star(6)", "initial": [[1, 0, 0, 0, 0, 0]]}
ON_A_RING = FROM_THE_HUB | {"network": "ring(6)"}


def sweep(model, **settings):
    defaults = {"r": 12, "runs": 5, "max_steps": 200, "seed": 1, "progress": False}
    return spatial_pgg.sweep(model=model, **defaults | settings)


class BirthDeath(PublicGoodsModel):
    def update(self):
        parent = self.random.choices(self.players, [p.fitness() for p in self.players])[0]
        self.random.choice(parent.neighbors).strategy = parent.strategy

    def can_change(self):
        return not self.fixed


class Shuffled(PublicGoodsModel):
    def step(self):
        self.agents.shuffle_do("take_turn")


class Counting(PublicGoodsModel):
    def step(self):
        super().step()
        self.counted = self.cooperators


class Mutating(PublicGoodsModel):
    def __init__(self, *, mutation=0.1, **settings):
        super().__init__(mutation=mutation, **settings)


Contrary = model_with(imitate=lambda self: setattr(self, "strategy", 1 - self.strategy))


@pytest.mark.parametrize(
    ("model", "settings", "neutral"),
    [
        (BirthDeath, FROM_THE_HUB, None),
        (Shuffled, FROM_THE_HUB, None),
        (BecomesAStar, ON_A_RING, None),
        (model_with(w_r=property(lambda self: self.pos / 10)), FROM_THE_HUB, None),
        (Contrary, {"size": 3, "initial": 0}, None),
        (Mutating, {"size": 3, "initial": "single"}, None),
        (BirthDeath, ON_A_RING, 1 / 6),
        (BirthDeath, {"network": "star(6)", "initial": "single"}, 1 / 6),
        (BecomesAStar, {"network": "ring(6)"}, 0.5),
        (Contrary, {"size": 3}, 0.5),
        (Counting, FROM_THE_HUB, 0.5),
        (model_with(payoff=lambda self: 1), FROM_THE_HUB, 0.5),
    ],
)
def test_it_is_given_only_where_it_is_known(model, settings, neutral):
    table = sweep(model, **settings, out="out")
    is_noted = any("rho_neutral and verdict are empty" in x for x in table.attrs["notes"])
    assert pd.isna(table.rho_neutral[0]) == pd.isna(table.verdict[0]) == is_noted == (not neutral)
    assert not neutral or table.rho_neutral[0] == pytest.approx(neutral)
    pd.testing.assert_frame_equal(load_results("out"), table)


def test_rho_is_still_right_and_nothing_claims_a_crossing(until):
    (row,) = sweep(BirthDeath, **FROM_THE_HUB, delta=0, runs=600).itertuples()
    assert abs(row.rho - 1 / 26) <= Z * row.rho_se  # the hub counts for 1/5, and each leaf for 1
    curve = sweep(BirthDeath, **FROM_THE_HUB, r=[2, 6, 12])
    assert "no crossing is given" in summarize(curve) and "nan" not in summarize(curve)
    plane = sweep(BirthDeath, **FROM_THE_HUB, delta=[0, 0.1, 0.2], cost=[1, 2, 3])
    for table in (curve, plane):
        figure = sweep_figure(table)
        texts = [text.get_text() for legend in figure.legends for text in legend.texts]
        assert not any("neutral" in x for x in (*texts, *(a.get_ylabel() for a in figure.axes)))
    with pytest.raises(ValueError, match="neutral value is not known"):
        find_threshold(model=BirthDeath, network="star(6)", initial=[1, 0, 0, 0, 0, 0])
    lab = Lab("network=star(6)&pattern=gA", ModelSource(BirthDeath))
    lab.set_experiment_fields(r="3,5", runs=10)
    lab.start_experiment()
    until(lambda: not lab.experiment.running)
    lab.set_display(tab="Experiment")
    assert "verdict are empty" in page_html(lab) and "nan" not in page_html(lab)
