"""Each model in examples/rules does what its docstring says."""

from pathlib import Path

import numpy as np
import pytest

from spatial_pgg import PublicGoodsModel, exact_fixation, load_results, sweep
from spatial_pgg.custom.loading import load_model
from tests import reference
from tests.reference import Z

RULES = Path(__file__).parents[1] / "examples/rules"


def example(name):
    return load_model(f"{name}.py", RULES)


@pytest.mark.parametrize("file", sorted(RULES.glob("*.py")), ids=lambda path: path.stem)
def test_it_is_explained_and_sweeps_without_a_warning(file, pgg):
    assert file.name in (RULES.parents[1] / "docs/change-a-rule.md").read_text(encoding="utf-8")
    line = "sweep --size 3 --r 4 --w-l 0.3 --runs 100 --seed 1 --workers 1 --out out"
    if file.stem == "aspiration":  # Its runs never reach fixation.
        line += " --max-steps 20 --average-over 10"
    assert "did not reach" not in pgg(f"{line} --model", str(file))
    assert load_results("out").attrs["notes"] == []


def test_the_fine():
    fined, plain = (model(**reference.LATTICE) for model in (example("fine"), PublicGoodsModel))
    assert (plain.payoffs - fined.payoffs)[1, :3] == pytest.approx([0.4, 0, 0.6])


def test_zealots_win_in_the_end():
    model = example("zealots")
    (row,) = sweep(model=model, zealots=2, size=3, r=1, initial=0, progress=False).itertuples()
    assert (row.fixed_c, row.rho_neutral) == (200, pytest.approx(2 / 9))


def test_confident_cooperators_are_favoured_without_any_game():
    table = sweep(model=example("confidence"), bonus=0.6, size=3, r=4, delta=0, seed=1)
    assert table.verdict[0] == "favored"


def test_a_synchronous_step_has_the_chances_of_the_lattice_before_it():
    rules = reference.LATTICE | {"neighborhood": "von_neumann"}
    start = np.array(rules["initial"])
    expected = [
        sum(p * start[source] for source, p in reference.chances(start, site, **rules).items())
        for site in np.ndindex(5, 5)
    ]
    (row,) = sweep(model=example("synchronous"), **rules, max_steps=1, seed=1).itertuples()
    assert abs(row.rho_plain - np.mean(expected)) <= Z * row.rho_plain_se
    assert abs(row.rho - np.mean(expected)) <= Z * row.rho_se + 1e-12


def test_swapping_breaks_up_a_cluster_and_keeps_its_players():
    model = example("swapping")(size=12, initial="cluster", w_r=1, mobility=1, rng=1)
    before = model.strategies
    model.step()
    assert model.strategies.sum() == 16 > 2 * (model.strategies & before).sum()


@pytest.mark.parametrize("schedules", [[], ["synchronous"]])
def test_zealots_survive_mutation_and_a_synchronous_step(schedules):
    both = type("Both", tuple(map(example, ["zealots", *schedules])), {})
    model = both(size=4, zealots=3, r=1, delta=1, mutation=0.3, rng=1)
    for _ in range(30):
        model.step()
        assert [player.strategy for player in model.players if player.is_zealot] == [1, 1, 1]


def test_an_aspiring_player_switches_by_its_shortfall_also_among_its_own_kind():
    model, switched = example("aspiration")(size=3, initial=0, aspiration=-0.5, rng=1), 0
    for _ in range(2000):
        model.update()
        switched += model.cooperators
        model.agents.set("strategy", 0)
    reference.assert_share(switched, 2000, 1 / (1 + np.e))


def test_birth_death_has_the_threshold_of_full_self_confidence():
    """On a ring of 5, that threshold is r* = 6, while the paper's rule has r* = 27/7."""
    point = {"network": "ring(5)", "r": 4.8, "delta": 0.5}
    table = sweep(model=example("birth_death"), **point, runs=3000, seed=1, progress=False)
    assert table.verdict[0] == "disfavored"
    assert exact_fixation(**point) > 0.5


def test_rewiring_keeps_the_number_of_links_and_draws_them_to_cooperators():
    start = [1, 0] * 15
    model = example("rewiring")(network="ring(30)", initial=start, w_r=1, rewiring=1, rng=1)
    for _ in range(20):
        model.step()
    degrees = np.array([model.network.degree[node] for node in range(30)])
    assert (degrees.sum(), degrees.min()) == (60, 1)
    assert degrees[::2].sum() > 1.5 * degrees[1::2].sum()
