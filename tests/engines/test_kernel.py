"""The fast engine's death–birth rule on the lattice agrees with Mesa and the exact chain."""

import numpy as np
import pytest
from hypothesis import given
from numba import njit
from scipy.stats import ks_2samp

from spatial_pgg import PublicGoodsModel, exact_fixation, sweep
from spatial_pgg.engines import FAST, MESA
from spatial_pgg.engines.interface import Block, new_stop_flag
from spatial_pgg.engines.kernel import death_birth_loops
from spatial_pgg.engines.kernel.stepper import CompiledStepper
from spatial_pgg.parameters import Parameters
from spatial_pgg.population.starts import initial_share
from tests import reference
from tests.reference import Z, assert_mean
from tests.strategies import lattices, rules

STRIPE = [[1, 1, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]]


@njit
def both_chances(keys, geometry, tables, site):
    by_table = death_birth_loops.chance_at(keys, geometry, tables, site, np.uint64(keys[site]))
    return by_table, death_birth_loops.rescaled_chance_at(keys, geometry, tables, site)


@given(lattices, rules(deltas=[0, 0.01, 0.5, 2, 1000]))
def test_update_chances_are_those_of_the_mesa_agents(lattice, rules):
    rules["w_r"] = min(round(rules["w_r"], 3), 0.999)  # At 1 the kernel makes no update.
    point = Parameters.checked(initial=lattice, **rules)
    simulator = CompiledStepper(point, lattice, 0)._steps.simulator
    for site, player in enumerate(PublicGoodsModel(initial=lattice, **rules).players):
        expected = sum(p * member.strategy for member, p in player.imitation_chances().items())
        chance, rescaled_chance = both_chances(*simulator, np.uint64(site))
        assert rescaled_chance == pytest.approx(expected, abs=1e-9)
        _, _, neutral, switch_bound = simulator.tables.own.reshape(-1, 4)[simulator.keys[site]]
        assert neutral == pytest.approx(player.neutral_chance())
        if not simulator.tables.needs_rescaling:
            assert chance == pytest.approx(expected, abs=1e-9)
            assert abs(player.strategy - expected) <= switch_bound + 1e-12


@pytest.mark.parametrize("delta", [0, 0.01, 0.3, 2])
@pytest.mark.parametrize(("neighborhood", "r"), [("von_neumann", 5), ("moore", 13)])
@pytest.mark.parametrize("initial", ["random", "single", "cluster", 0.2, STRIPE])
def test_result_and_drift_estimate_both_average_to_the_exact_value(delta, neighborhood, r, initial):
    point = Parameters.checked(
        size=4, neighborhood=neighborhood, r=r, w_l=0.7, w_r=0.2, delta=delta, initial=initial
    )
    measured = FAST.run(Block(point, 1, range(20_000), 40_000), new_stop_flag()).measured
    rho = exact_fixation(**point.keywords())
    assert_mean(measured["cooperators"] / 16, rho)
    assert_mean(initial_share(point) + measured["drift"], rho)


@pytest.mark.parametrize("w_r", [0, 0.3])
def test_selection_beyond_the_range_of_a_float(w_r):
    point = {"size": 4, "r": 5.3, "w_l": 1, "w_r": w_r, "delta": 1000}
    (row,) = sweep(
        **point, engine="fast", runs=20_000, max_steps=20, seed=1, progress=False
    ).itertuples()
    (agents,) = sweep(**point, runs=300, max_steps=20, seed=1, progress=False).itertuples()
    assert abs(row.rho - agents.rho) <= Z * np.hypot(row.rho_se, agents.rho_se)
    assert 0 < row.rho_se < 0.01


@pytest.mark.parametrize(("engine", "runs"), [("fast", 200_000), ("mesa", 3000)])
def test_capped_runs_and_fixation_times_follow_the_literal_chain(engine, runs):
    """Any other order of updates, such as a shuffled pass over the players, gives other times."""
    rules = {"neighborhood": "von_neumann", "r": 6, "w_l": 0.8, "w_r": 0.1, "delta": 0.5}
    step, shares = reference.one_step_of_three_by_three(**rules)
    after = [np.linalg.matrix_power(step, steps).mean(axis=0) for steps in range(4)]
    going = [1 - chances[0] - chances[-1] for chances in after]
    table = sweep(size=3, **rules, engine=engine, runs=runs, max_steps=3, seed=1, progress=False)
    (row,) = table.itertuples()
    assert abs(row.rho - after[3] @ shares) <= Z * row.rho_se
    reference.assert_share(row.fixed_c, runs, after[3][-1])
    reference.assert_share(row.unfinished, runs, going[3])
    mean = sum(going[:3])
    variance = sum((2 * steps + 1) * chance for steps, chance in enumerate(going[:3])) - mean**2
    assert abs(row.mean_steps - mean) <= Z * np.sqrt(variance / runs)


@pytest.mark.parametrize(
    "settings",
    [
        {"size": 5, "r": 5, "delta": 0.1, "w_l": 0.3, "w_r": 0.3},
        {"size": 9, "r": 7, "delta": 1, "initial": "single"},  # begins with few who can change
        {"size": 10, "r": 2, "delta": 2, "initial": "cluster", "neighborhood": "moore"},
    ],
)
@pytest.mark.parametrize("max_steps", [2, 100])
def test_times_and_results_are_distributed_as_in_the_mesa_model(settings, max_steps):
    point = Parameters.checked(**settings)
    agents = MESA.run(Block(point, 1, range(400), max_steps), new_stop_flag())
    compiled = FAST.run(Block(point, 1, range(20_000), max_steps), new_stop_flag())
    for name in ("cooperators", "drift", "steps"):
        from_mesa, from_kernel = agents.measured[name], compiled.measured[name]
        assert ks_2samp(from_mesa.round(9), from_kernel.round(9), method="asymp").pvalue > 1e-4


def test_skipped_time_is_accounted_for_exactly():
    """At r = 0 and large δ, a lone cooperator lasts until it is first drawn, and never spreads."""
    point = Parameters.checked(size=12, r=0, delta=50, initial="single")
    measured = FAST.run(Block(point, 1, range(100_000), 2), new_stop_flag()).measured
    survives_a_step = (1 - 1 / 144) ** 144
    reference.assert_share((measured["steps"] == 2).sum(), 100_000, survives_a_step)
    reference.assert_share(measured["cooperators"].sum(), 100_000, survives_a_step**2)


def test_stepping_one_lattice_is_the_same_process():
    point = Parameters.checked(r=9, w_l=0.7, w_r=0.2, delta=0.3, initial=STRIPE)
    wins = 0
    for seed in range(1500):
        lattice = CompiledStepper(point, np.array(STRIPE), seed)
        while lattice.running:
            lattice.step()
        wins += lattice.strategies.all()
    reference.assert_share(wins, 1500, exact_fixation(**point.keywords()))


def test_a_large_lattice_keeps_its_counts_right():
    point = Parameters.checked(size=150, delta=1)
    lattice = CompiledStepper(point, np.indices((150, 150)).sum(axis=0) % 2, seed=1)
    for _ in range(5):
        lattice.step()
    assert lattice.cooperators == lattice.strategies.sum() != 11_250
    assert (
        lattice._steps.simulator.keys
        == CompiledStepper(point, lattice.strategies, 0)._steps.simulator.keys
    ).all()
