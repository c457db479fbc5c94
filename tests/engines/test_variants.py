"""The Fermi rule, summed payoffs and mutation, in every combination and on every engine."""

import itertools

import networkx as nx
import numpy as np
import pytest

from spatial_pgg import PublicGoodsModel, exact_fixation, sweep
from spatial_pgg.engines import FAST
from spatial_pgg.engines.interface import Block, new_stop_flag
from spatial_pgg.engines.kernel import geometry
from spatial_pgg.engines.kernel.stepper import CompiledStepper
from spatial_pgg.experiments.points import one_point
from tests import reference
from tests.network_reference import GRAPHS
from tests.reference import Z

KINDS = [
    {"rule": rule, "income": income}
    for rule, income in itertools.product(("death_birth", "fermi"), ("averaged", "summed"))
]
PLACES = {"lattice": {"size": 3, "r": 7}, "graph": {"network": GRAPHS["lollipop"], "r": 4}}


def named(value):
    return "-".join(map(str, value.values())) if isinstance(value, dict) else None


@pytest.mark.parametrize("kind", KINDS, ids=named)
@pytest.mark.parametrize("delta", [0.7, 500])
def test_players_follow_the_literal_rules(kind, delta):
    graph = GRAPHS["tangle"]
    rules = {"network": graph, "r": 4.5, "w_l": 0.6, "w_r": 0.3, "delta": delta, "cost": 2} | kind
    model = PublicGoodsModel(**rules, rng=3)
    state = dict(zip(graph, model.strategies, strict=True))
    for player in model.players:
        assert player.payoff() == pytest.approx(reference.payoff_on(state, player.pos, **rules))
        chances = {member.pos: p for member, p in player.imitation_chances().items()}
        assert chances == pytest.approx(reference.chances_on(state, player.pos, **rules))


@pytest.mark.parametrize(
    ("engine", "runs"), [("fast", 20_000), pytest.param("mesa", 150, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("mutation", [0, 0.2])
def test_every_combination_agrees_with_the_exact_chain(engine, runs, place, mutation):
    settings = PLACES[place] | {"rule": ["death_birth", "fermi"], "income": ["averaged", "summed"]}
    settings |= {"points": [{"w_r": 0}, {"w_l": 0.7, "w_r": 0.4}], "delta": [0.01, 0.5]}
    settings |= {"mutation": mutation, "progress": False}
    # By the window's first step, the effect of the start has shrunk by a factor of e⁻¹².
    length = {"max_steps": 180, "average_over": 120, "runs": runs // 10} if mutation else {}
    exact = sweep(**settings, engine="exact")
    table = sweep(**settings, **{"runs": runs} | length, engine=engine, seed=1)
    assert len(table) == 16
    assert (abs(table.rho - exact.rho) <= Z / 1.96 * (table.rho_high - table.rho_low) / 2).all()
    if not mutation:  # Under either rule, taking out the luck must reduce the error.
        weak = table[table.delta == 0.01]
        assert (weak.rho_se < weak.rho_plain_se / 8).all()


@pytest.mark.parametrize("kind", KINDS, ids=named)
@pytest.mark.parametrize("w_l", [None, 0.7])
@pytest.mark.parametrize("neighborhood", ["von_neumann", "moore"])
def test_each_packing_of_keys_on_four_by_four(kind, w_l, neighborhood):
    point = {"size": 4, "neighborhood": neighborhood, "r": 11, "w_l": w_l, "w_r": 0.2} | kind
    point |= {"delta": 0.1, "initial": np.tri(4, k=-2)}
    (row,) = sweep(**point, engine="fast", runs=20_000, seed=1, progress=False).itertuples()
    rho = exact_fixation(**point)
    assert abs(row.rho - rho) <= Z * row.rho_se
    reference.assert_share(row.fixed_c, 20_000, rho)


@pytest.mark.parametrize(("engine", "runs"), [("fast", 100_000), ("mesa", 400)])
@pytest.mark.parametrize(
    "rules",
    [
        {"rule": "fermi", "mutation": 0, "delta": 0.5},
        {"rule": "fermi", "mutation": 0.3, "delta": 1000},
        {"rule": "death_birth", "mutation": 0, "delta": 0.5},
        {"rule": "death_birth", "mutation": 0.3, "delta": 1000},
        {"rule": "death_birth", "mutation": 1, "delta": 0.5},
    ],
    ids=named,
)
@pytest.mark.filterwarnings("ignore:The runs have not settled")
def test_a_short_window_follows_the_literal_chain(engine, runs, rules):
    """Engines must count steps as the chain does, and keep a run's share after fixation."""
    rules = rules | {"r": 6.3, "w_l": 0.8, "w_r": 0.1, "income": "summed"}
    step, shares = reference.one_step_on_a_graph(nx.grid_2d_graph(3, 3, periodic=True), **rules)
    means = [np.linalg.matrix_power(step, steps)[0b11] @ shares for steps in (2, 3, 4)]
    start = [[1, 1, 0], [0, 0, 0], [0, 0, 0]]
    length = {"max_steps": 4, "average_over": 3, "runs": runs}
    table = sweep(**rules, initial=start, **length, engine=engine, seed=1, progress=False)
    (row,) = table.itertuples()
    assert abs(row.rho_plain - np.mean(means)) <= Z * row.rho_plain_se
    assert abs(row.rho - np.mean(means)) <= Z * row.rho_se


@pytest.mark.parametrize("neighborhood", ["von_neumann", "moore"])
@pytest.mark.parametrize("w_l", [None, 0.5])
def test_fermi_on_a_wide_lattice_is_the_game_on_its_graph(neighborhood, w_l):
    """Away from the edge, keys are changed a row at a time."""
    lattice = {"size": 12, "neighborhood": neighborhood}
    graph = nx.from_scipy_sparse_array(geometry.Lattice(**lattice).adjacency)
    rules = {"rule": "fermi", "r": 6, "w_l": w_l, "delta": 2, "max_steps": 5, "runs": 6000}
    one, other = (
        sweep(**place, **rules, engine="fast", seed=1, progress=False).iloc[0]
        for place in (lattice, {"network": graph})
    )
    assert abs(one.rho - other.rho) <= Z * np.hypot(one.rho_se, other.rho_se) < 0.005


@pytest.mark.parametrize("size", [3, 5, 11])
@pytest.mark.parametrize("delta", [0.5, 1000])
def test_offsets_give_the_runs_that_a_table_gives(size, delta, monkeypatch):
    point = one_point(None, {"size": size, "r": 4.3, "w": 0.3, "delta": delta})

    def runs(most_entries):
        monkeypatch.setattr(geometry, "MAX_ENTRIES", most_entries)
        geometry.geometry_of.cache_clear()
        measured = FAST.run(Block(point, 1, range(200), 50), new_stop_flag()).measured
        return np.array(list(measured.values()))

    assert runs(0) == pytest.approx(runs(geometry.MAX_ENTRIES + 10**4), abs=1e-12)


def test_the_largest_lattice_finds_its_rows():
    offsets = geometry.computed_geometry(
        geometry.Lattice(4999, "moore"), geometry.KeyPacking(3, 2, 2, "u1")
    )
    for site in (0, 4998, 4999, 4998 * 4999 - 1, 4998 * 4999, 4999**2 - 1):
        assert geometry._row_and_column(offsets, site) == divmod(site, 4999)


@pytest.mark.parametrize("rule", ["fermi", "death_birth"])
def test_keys_stay_right_where_they_are_fetched_ahead(rule):
    point = one_point(None, {"size": 800, "rule": rule, "delta": 1, "mutation": 0.01})
    run = CompiledStepper.at_start(point, seed=1)
    start = run.strategies
    run.step()
    assert run.cooperators == run.strategies.sum() and 0.1 < (start != run.strategies).mean() < 0.5
    assert (
        run._steps.simulator.keys == CompiledStepper(point, run.strategies, 0)._steps.simulator.keys
    ).all()
