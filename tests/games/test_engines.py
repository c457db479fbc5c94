"""All three engines give a game's known answers."""

import functools
import math
import random
from statistics import NormalDist

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spatial_pgg import critical_r, exact_fixation, find_threshold, game, sweep, trace
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.engines import FAST
from spatial_pgg.experiments.points import one_point
from tests import example_games
from tests.example_games import loners, punishment
from tests.games import known
from tests.reference import Z

# These tests cut runs short, and set w_l for a game that ignores it, on purpose.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

run = functools.partial(sweep, workers=1, progress=False)


@game(cooperating=["C"], others=["D"])
def papers(me, group, *, r, cost, part):
    return part * r * cost * group["C"] - cost * (me == "C")


def shares_of(table, suffix=""):
    """Return an array of [point, kind] with the shares, or with their errors."""
    names = [name for names in table.attrs["kinds"].values() for name in names]
    return table[[f"share_{name}{suffix}" for name in names]].to_numpy()


def random_game(seed, kind_count):
    """Return a game whose earnings are unrelated from one group to the next, and its function."""
    names = list("ABCDEF"[:kind_count])

    def earnings(me, group, *, part, organizes):
        key = f"{seed} {me} {sorted(group.items())} {organizes}"
        return random.Random(key).uniform(-1, 1) + part * names.index(me)

    split = 1 + seed % (kind_count - 1)
    return game(names[:split], names[split:])(earnings), names, earnings


def assert_within_error(table, expected):
    """Compare the shares, with the largest standard error that the expected shares allow."""
    expected = np.atleast_2d(expected)
    spread = np.sqrt(expected * (1 - expected) / table.runs.to_numpy()[:, None])
    assert (np.abs(shares_of(table) - expected) <= Z * spread + 1e-9).all()
    rho = expected[:, : len(table.attrs["kinds"]["cooperating"])].sum(axis=1)
    assert (np.abs(table.rho - rho) <= Z * table.rho_se + 1e-9).all()


@pytest.mark.parametrize(("name", "population"), known.EXACT_SHARES)
def test_the_examples_have_their_known_shares(name, population):
    where = {"model": getattr(example_games, name), "points": known.SETTINGS}
    where |= known.POPULATIONS[population]
    expected = known.EXACT_SHARES[name, population]
    assert shares_of(run(**where, engine="exact")) == pytest.approx(np.array(expected), abs=1e-8)
    assert_within_error(run(**where, engine="fast", runs=2000, max_steps=300, seed=1), expected)


@pytest.mark.parametrize("population", known.POPULATIONS)
@pytest.mark.parametrize("name", ["loners", "punishment"])
def test_mesa_has_the_known_shares(name, population):
    where = {"model": getattr(example_games, name), **known.POPULATIONS[population]}
    points = [known.SETTINGS[index] for index in (1, 3)]
    expected = [known.EXACT_SHARES[name, population][index] for index in (1, 3)]
    assert_within_error(run(**where, points=points, runs=150, seed=1), expected)


@pytest.mark.parametrize(
    ("engine", "setting", "options"),
    [
        ("fast", 0, {"runs": 200}),
        ("fast", 5, {"runs": 20, "max_steps": 1500, "average_over": 1000}),
        pytest.param("mesa", 0, {"runs": 30, "network": "ring(6)"}, marks=pytest.mark.slow),
    ],
)
def test_intervals_cover_the_exact_shares_95_times_in_100(engine, setting, options):
    """The game ignores `sample`, so each of its values gives an independent estimate."""

    @game(cooperating=["C"], others=["D", "L"])
    def repeated(me, group, *, r, sample=0):
        return loners.earnings(me, group, r=r)

    samples = 400 if engine == "fast" else 100
    where = known.SETTINGS[setting] | ({} if "network" in options else {"size": 3})
    table = run(model=repeated, sample=range(samples), engine=engine, seed=1, **where, **options)
    exact = known.EXACT_SHARES["loners", "ring" if "network" in options else "3×3"][setting]
    allowed = Z * math.sqrt(0.95 * 0.05 / samples)
    assert table.rho_low.le(exact[0]).mul(table.rho_high.ge(exact[0])).mean() > 0.95 - allowed
    errors = np.abs(shares_of(table) - exact) / shares_of(table, "_se")
    covered = np.mean(errors <= NormalDist().inv_cdf(0.975), axis=0)
    assert covered == pytest.approx(0.95, abs=allowed)


GRAPHS = [nx.path_graph(3), nx.star_graph(3), nx.lollipop_graph(3, 1), nx.cycle_graph(4)]


@settings(max_examples=20)
@given(
    seed=st.integers(0, 1000),
    kind_count=st.integers(2, 4),
    graph=st.sampled_from(GRAPHS),
    point=st.fixed_dictionaries(
        {
            "rule": st.sampled_from(["death_birth", "fermi"]),
            "income": st.sampled_from(["averaged", "summed"]),
            "w_l": st.sampled_from([None, 0, 0.6]),
            "w_r": st.sampled_from([0, 0.3]),
            "delta": st.sampled_from([0.3, 0.8]),
            "mutation": st.sampled_from([0, 0.3]),
        }
    ),
)
def test_a_random_table_of_earnings_on_every_engine(seed, kind_count, graph, point):
    model, names, earnings = random_game(seed, kind_count)
    expected = known.literal_shares(graph, names, earnings, **point)
    where = {"model": model, "network": graph, "points": [point], "seed": seed}
    assert shares_of(run(**where, engine="exact"))[0] == pytest.approx(expected, abs=1e-8)
    where["max_steps"] = 25 if point["mutation"] else 10_000
    assert_within_error(run(**where, engine="fast", runs=4000), expected)
    assert_within_error(run(**where, engine="mesa", runs=60), expected)
    # So few runs would miss a small error, so also compare the chances of the agents directly.
    agents = model(network=graph, rng=seed, **point)
    kinds, w_l, income = agents.kinds.tolist(), point["w_l"], point["income"]
    payoffs = [known.literal_payoff(graph, kinds, earnings, node, w_l, income) for node in graph]
    fitness = np.exp(point["delta"] * np.array(payoffs))
    for player in agents.players:
        chances = {other.pos: chance for other, chance in player.imitation_chances().items()}
        literal = known.copy_chances(graph, player.pos, fitness, point["rule"], point["w_r"])
        assert chances == pytest.approx(literal)


@pytest.mark.parametrize(
    ("kind_count", "size", "point"),
    [
        (3, 3, {"rule": "fermi", "neighborhood": "moore", "w_l": 0.5}),
        (4, 3, {"rule": "death_birth", "w_l": 0.7, "w_r": 0.3, "initial": 0.3}),
        pytest.param(3, 4, {"rule": "fermi", "w_l": 0.7, "w_r": 0.3}, marks=pytest.mark.slow),
    ],
)
def test_a_random_table_on_the_lattice(kind_count, size, point):
    where = {"model": random_game(1, kind_count)[0], "size": size, "delta": 1, **point}
    exact = run(**where, engine="exact")
    assert_within_error(run(**where, engine="fast", runs=20_000, seed=1), shares_of(exact))


@pytest.mark.parametrize("delta", [1, 10**6])
@pytest.mark.parametrize("rule", ["death_birth", "fermi"])
def test_a_wide_lattice_is_the_game_on_its_graph(rule, delta):
    """Only a wide lattice has inner sites, for which the engine has shortcuts."""
    where = {"model": punishment, "r": 3.5, "w_l": 0.4, "rule": rule, "delta": delta, "seed": 1}
    where |= {"engine": "fast", "runs": 3000, "max_steps": 6}
    lattice = run(**where, size=8)
    graph = run(**where, network=nx.grid_2d_graph(8, 8, periodic=True))
    error = np.hypot(shares_of(lattice, "_se"), shares_of(graph, "_se"))
    assert (np.abs(shares_of(lattice) - shares_of(graph)) < Z * error).all()


@pytest.mark.parametrize("engine", ["mesa", "fast"])
@pytest.mark.parametrize("rule", ["death_birth", "fermi"])
@pytest.mark.parametrize("place", [{"size": 6}, {"network": "complete(16)"}])
def test_strong_selection_does_not_overflow(place, rule, engine):
    @game(cooperating=["rich"], others=["poor", "broke"])
    def extremes(me, group):
        return {"rich": 1e90, "poor": 1e89, "broke": -1e90}[me]

    table = run(model=extremes, rule=rule, delta=10**6, engine=engine, runs=3, seed=1, **place)
    assert table.share_rich[0] == 1 and table.survivors[0] == "rich"


@pytest.mark.parametrize("neighborhood", ["von_neumann", "moore"])
def test_six_kinds_have_the_literal_payoffs(neighborhood):
    model, _, earnings = random_game(3, 6)
    where = {"size": 4, "neighborhood": neighborhood, "w_l": 0.6}
    custom = CustomModel(model)
    stepper = FAST.new_stepper(one_point(custom, where), 1, custom)
    agents = model(**where, initial=np.array(custom.kinds.by_code)[stepper.strategies])
    graph = {player.pos: [other.pos for other in player.neighbors] for player in agents.players}
    kinds = {player.pos: player.kind for player in agents.players}
    expected = [known.literal_payoff(graph, kinds, earnings, x, 0.6, "averaged") for x in graph]
    assert agents.payoffs.ravel() == pytest.approx(expected)
    assert stepper.player_values("payoff").ravel() == pytest.approx(expected)


@pytest.mark.parametrize("place", [{"size": 4}, {"network": "star(7)"}])
def test_the_papers_game_as_a_game_has_the_built_in_values(place):
    points = [each | {"cost": 2, "initial": x} for each in known.SETTINGS for x in (0.3, "single")]
    table = run(model=papers, points=points, engine="exact", **place)
    assert list(table.rho) == pytest.approx(
        [exact_fixation(**x, **place) for x in points], abs=2e-9
    )


def test_the_threshold_of_the_papers_game_is_r_star():
    found = find_threshold(model=papers, w=0.3, tolerance=0.03, seed=1, workers=1, progress=False)
    half_width = (found.high - found.low) / 2
    assert half_width <= 0.03
    assert found.r == pytest.approx(critical_r(size=5, w_l=0.3, w_r=0.3), abs=Z / 1.96 * half_width)


def test_luck_sharpens_rho_under_weak_selection():
    where = {"model": punishment, "size": 3, "r": 4, "delta": 0.01}
    exact = run(**where, engine="exact")
    for engine in ("mesa", "fast"):
        table = run(**where, engine=engine, runs=200, seed=1)
        assert_within_error(table, shares_of(exact))
        assert table.rho_se[0] < table.rho_plain_se[0] / 20


@pytest.mark.parametrize("engine", ["mesa", "fast"])
def test_a_trace_and_a_sweep_make_the_same_runs(engine):
    where = {"model": loners, "size": 5, "r": 3, "delta": 2, "engine": engine, "seed": 1}
    where |= {"runs": 8, "max_steps": 12, "workers": 1, "progress": False}
    rows = trace(**where, every=5)
    assert shares_of(rows).sum(axis=1) == pytest.approx(1)
    assert list(rows.cooperation) == list(rows.share_C)
    ends = rows.groupby("run").tail(1)
    assert shares_of(ends).mean(axis=0) == pytest.approx(shares_of(sweep(**where))[0])


@pytest.mark.slow
@pytest.mark.parametrize(("name", "point", "levels"), known.LEVELS)
def test_the_known_levels_on_a_large_lattice(name, point, levels):
    classic = {"size": 200, "rule": "fermi", "income": "summed", "delta": 2, "engine": "fast"}
    window = {"max_steps": 5000, "average_over": 2500, "runs": 2, "seed": 1}
    table = run(model=getattr(example_games, name), **point, **classic, **window)
    assert {kind: table[f"share_{kind}"][0] for kind in levels} == pytest.approx(levels, abs=0.01)
    assert table.survivors[0] == "+".join(kind for kind in levels if levels[kind])
