"""Each of examples/rules does what its first line says."""

from pathlib import Path

import numpy as np
import pytest

from spatial_pgg import PublicGoodsModel, load_results, sweep
from spatial_pgg.custom.loading import load_model
from tests import reference
from tests.reference import Z

RULES = Path(__file__).parents[1] / "examples/rules"


def example(name):
    return load_model(f"{name}.py", RULES)


@pytest.mark.parametrize("file", sorted(RULES.glob("*.py")), ids=lambda path: path.stem)
def test_it_is_explained_and_sweeps_without_a_doubt(file, pgg):
    assert file.name in (RULES.parents[1] / "docs/change-a-rule.md").read_text(encoding="utf-8")
    line = "sweep --size 3 --r 4 --w 0.3 --runs 100 --seed 1 --workers 1 --out out --model"
    assert "did not reach" not in pgg(line, str(file))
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
