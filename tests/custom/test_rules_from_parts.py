"""Tests that the built-in shortcuts never change the results of a user's rule.

Rules are assembled from parts, and compared with a literal simulation that takes no shortcuts.

The shortcuts are to skip a player whose whole group has the same strategy, and to end a run once
all players have the same strategy. No part overrides `can_change`, and each overrides only the
methods that it needs, so the package has to work out for itself when a shortcut is unsafe.
"""

from math import hypot

import pandas as pd
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from spatial_pgg import Player, PublicGoodsModel, sweep, trace
from tests import literal
from tests.literal import AFAR, BONUS, ENVY, FLAGGED, INNOVATION, REWIRING, TIE
from tests.reference import Z

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SETTINGS = {"r": 3, "w_r": 0.2, "delta": 1, "runs": 400, "seed": 1}
POPULATIONS = {
    "ring": ({"network": "ring(6)"}, literal.ring(6)),
    "lattice": ({"size": 3}, literal.lattice(3)),
}

# Innovate


def innovate(player):
    if player.random.random() < INNOVATION:
        player.strategy = 1 - player.strategy


class InnovatesInImitate(Player):
    def imitate(self):
        super().imitate()
        innovate(self)


class InnovatesInTurn(Player):
    def take_turn(self):
        super().take_turn()
        innovate(self)


class InnovationAfterStep(PublicGoodsModel):
    def step(self):
        super().step()
        for player in self.players:
            innovate(player)


# Copy a player who is not a neighbour


class WeighsEverybody(Player):
    def imitation_chances(self):
        fitness = {player: player.fitness() for player in self.model.players}
        return {player: each / sum(fitness.values()) for player, each in fitness.items()}


class ChoosesAnybody(Player):
    def choose(self, chances):
        if self.random.random() < AFAR:
            return self.random.choice(self.model.players)
        return super().choose(chances)


# Copy a flag


class MayHaveFlag(Player):
    flag = False

    def payoff(self):
        return super().payoff() + BONUS * self.flag


class WithFlags(PublicGoodsModel):
    model_reporters = {
        "flagged": lambda model: sum(each.flag for each in model.players) / len(model.players)
    }

    def __init__(self, **settings):
        super().__init__(**settings)
        for player in self.players[:FLAGGED]:
            player.flag = True


class CopiesFlagInImitate(Player):
    def imitate(self):
        other = self.choose(self.imitation_chances())
        self.strategy, self.flag = other.strategy, other.flag


class CopiesFlagInChoose(Player):
    def choose(self, chances):
        other = super().choose(chances)
        self.flag = other.flag
        return other


class EnvyAfterStep(PublicGoodsModel):
    def step(self):
        super().step()
        for player in self.players:
            other = self.random.choice(player.neighbors)
            if self.random.random() < ENVY and other.payoff() > player.payoff() + TIE:
                player.flag = other.flag


# Rewire


def rewire(player):
    unwanted = [x for x in player.neighbors if x.strategy == 0 and len(x.neighbors) > 1]
    strangers = [x for x in player.model.players if x is not player and x not in player.neighbors]
    if unwanted and strangers and player.random.random() < REWIRING:
        player.move_link(player.random.choice(unwanted), player.random.choice(strangers))


class EditsGraph(Player):
    def move_link(self, old, new):
        self.model.network.remove_edge(self.pos, old.pos)
        self.model.network.add_edge(self.pos, new.pos)


class EditsLists(Player):
    def move_link(self, old, new):
        self.neighbors.remove(old)
        old.neighbors.remove(self)
        self.neighbors.append(new)
        new.neighbors.append(self)


class RewiresInImitate(Player):
    def imitate(self):
        super().imitate()
        rewire(self)


class RewiresInTurn(Player):
    def take_turn(self):
        super().take_turn()
        rewire(self)


class RewiringAfterStep(PublicGoodsModel):
    def step(self):
        super().step()
        for player in self.players:
            rewire(player)


# Use a custom schedule


class Shuffled(PublicGoodsModel):
    def step(self):
        self.agents.shuffle_do("take_turn")


class InOrder(PublicGoodsModel):
    def step(self):
        for player in self.players:
            player.take_turn()


class DrawnByHand(PublicGoodsModel):
    def step(self):
        for _ in self.players:
            self.random.choice(self.players).take_turn()


# The classes of each part's variants. A part wraps those below it, and so acts after them.
PARTS = {
    "rewire": {
        "imitate": [RewiresInImitate],
        "take_turn": [RewiresInTurn],
        "step": [RewiringAfterStep],
    },
    "innovate": {
        "imitate": [InnovatesInImitate],
        "take_turn": [InnovatesInTurn],
        "step": [InnovationAfterStep],
    },
    "flag": {
        "imitate": [CopiesFlagInImitate, MayHaveFlag, WithFlags],
        "choose": [CopiesFlagInChoose, MayHaveFlag, WithFlags],
        "step": [EnvyAfterStep, MayHaveFlag, WithFlags],
    },
    "afar": {"imitation_chances": [WeighsEverybody], "choose": [ChoosesAnybody]},
    "schedule": {"shuffled": [Shuffled], "in order": [InOrder], "drawn by hand": [DrawnByHand]},
}
LINKS = {"graph": EditsGraph, "lists": EditsLists}


def model_from(rule, links):
    classes = [each for part in PARTS if part in rule for each in PARTS[part][rule[part]]]
    if "rewire" in rule:
        classes.append(LINKS[links])
    of_player = [each for each in classes if issubclass(each, Player)]
    of_model = [each for each in classes if issubclass(each, PublicGoodsModel)]
    player_class = type("Own", (*of_player, Player), {})
    return type("Model", (*of_model, PublicGoodsModel), {"player_class": player_class})


def assert_literal_results(rule, population, links, initial, max_steps=6):
    """Compare the sweep's ρ, and the means of the trace's last rows, with a literal simulation."""
    where, neighbors = POPULATIONS[population]
    shared = SETTINGS | {"initial": initial, "max_steps": max_steps}
    expected = pd.DataFrame(literal.last_shares(rule, neighbors, **shared))
    experiment = shared | where | {"model": model_from(rule, links), "progress": False}
    (row,) = sweep(**experiment).itertuples()
    ends = trace(**experiment)
    results = {"rho": (row.rho, row.rho_se, expected.cooperation)}
    for name in ["cooperation", "flagged"] if "flag" in rule else ["cooperation"]:
        results[name] = ends[name].mean(), ends[name].sem(), expected[name]
    for name, (mean, error, shares) in results.items():
        allowed = Z * hypot(error, shares.sem()) + 1e-12
        assert mean == pytest.approx(shares.mean(), abs=allowed), name


@st.composite
def cases(draw):
    parts = draw(st.sets(st.sampled_from(list(PARTS)), min_size=1))
    rule = {part: draw(st.sampled_from(list(PARTS[part]))) for part in PARTS if part in parts}
    population = draw(st.sampled_from(list(POPULATIONS)))
    has_choice = "rewire" in rule and population == "ring"  # the lattice has no graph to edit
    links = draw(st.sampled_from(list(LINKS))) if has_choice else "lists"
    return rule, population, links, draw(st.sampled_from(["random", 0, 1]))


@pytest.mark.slow
@settings(max_examples=12, phases=[Phase.explicit, Phase.generate])  # shrinking would take minutes
@given(cases())
# Either shortcut fails these two.
@example(({"innovate": "imitate"}, "ring", "lists", 0))
@example(({"flag": "imitate"}, "ring", "lists", 1))
# Only the skipped turn fails this one.
@example(({"afar": "imitation_chances", "schedule": "in order"}, "ring", "lists", "random"))
# Only the early end fails this one.
@example(({"innovate": "step"}, "ring", "lists", 1))
# These rewire in both ways, and the second has all the parts.
@example(({"rewire": "step"}, "ring", "graph", "random"))
@example(
    (
        {
            "rewire": "imitate",
            "innovate": "take_turn",
            "flag": "choose",
            "afar": "choose",
            "schedule": "shuffled",
        },
        "lattice",
        "lists",
        "random",
    )
)
def test_a_rule_built_from_parts_gives_the_results_of_a_literal_simulation(case):
    assert_literal_results(*case)


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["choose", "step"])
def test_a_flag_that_is_copied_outside_imitate_spreads_among_players_of_one_strategy(moment):
    assert_literal_results({"flag": moment}, "ring", "lists", 0, max_steps=20)
