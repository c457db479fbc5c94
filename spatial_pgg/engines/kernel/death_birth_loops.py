"""The fast engine's compiled loops for the paper's death–birth rule on the lattice.

`advance` makes a run in rounds, and picks the faster of two loops for each round. `draw_among_all`
draws from all the players. `_draw_among_changeable` draws only from those who can change, because
their group has both strategies.

A site's *key* packs the counts that determine its payoff (see death_birth_tables.py). A *switch* is
a change of strategy. The *drift* sums, over the updates, what selection adds to the drawn player's
chance of cooperating. A *trace* is a run's time series.
"""

import math
from typing import Any

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray

from ...compiling import compiled_without_refcounts, helper, inlined
from ...values.limits import NEGLIGIBLE_CHANCE
from .death_birth_tables import NEIGHBOR_GROUPS_UNIT, WeightTables
from .geometry import Geometry, group_member, prefetch_keys, update_keys
from .primitives import STATE_INCREMENT, add_pair, draw, scramble, to_uniform

Keys = NDArray[np.uint16]
Sites = NDArray[np.uint32]
Progress = tuple[Any, int, int, float]  # random state, updates made, cooperators, drift
# The number of updates between the rows of a trace, and the run's line of `trace_counts` (see
# simulate.py). With None, Numba compiles the loops without any tracing.
Trace = tuple[int, NDArray[np.int32]] | None

# Keeping a list of the players who can change saves time only while they are few. Listing starts
# when their share is below START_LISTING, and stops when it is above STOP_LISTING. If
# `tables.needs_rescaling` is true, the list is always used.
START_LISTING = 0.2
STOP_LISTING = 0.3
# A round makes at most as many draws as there are sites, plus this many. The stop flag is read
# between rounds.
EXTRA_UPDATES_PER_ROUND = 4096


@inlined
def _can_change(key: Any, k: int) -> bool:
    """Return whether the group of a site with that key has both strategies.

    For a site with k neighbours, the key's low five bits are 0 if the whole group defects, and
    2k + 3 if it all cooperates. The subtraction wraps 0 round to a huge number, so that one
    comparison excludes both cases.
    """
    return (uint64(key) & uint64(NEIGHBOR_GROUPS_UNIT - 1)) - uint64(1) < uint64(2 * k + 2)


@helper
def _write_trace(trace: Trace, updates: int, cooperators: int) -> None:
    """If there is a trace, write the number of cooperators plus 1 into the row due next.

    The 1 is added because an entry of 0 means "unchanged since the previous row".
    """
    if trace is not None:
        period, rows = trace
        rows[(updates + period - 1) // period] = cooperators + 1


@helper
def chance_at(keys: Keys, geometry: Geometry, tables: WeightTables, site: Any, key: Any) -> float:
    """Return the chance that the site ends its update as a cooperator."""
    sums = tables.own[uint64(4) * key], tables.own[uint64(4) * key + uint64(1)]
    for column in range(len(geometry.neighbors)):
        sums = add_pair(
            sums, tables.other, uint64(2) * keys[group_member(geometry, site, column + 1)]
        )
    total, cooperating = sums
    return cooperating / total


@helper
def rescaled_chance_at(keys: Keys, geometry: Geometry, tables: WeightTables, site: Any) -> float:
    """Return the same chance as `chance_at`, by a slower method that works at any δ.

    Fitness is computed relative to the fittest player who could be copied, so it cannot overflow.
    """
    k, w_r = len(geometry.neighbors), tables.w_r
    first = 0 if w_r > 0 else 1  # Column 0 is the site itself, which has no weight at w_R = 0.
    best = -math.inf
    for column in range(first, k + 1):
        best = max(best, tables.exponent[keys[group_member(geometry, site, column)]])
    total = cooperating = 0.0
    for column in range(first, k + 1):
        key = keys[group_member(geometry, site, column)]
        trust = (1 - w_r) / k if column else w_r
        weight = trust * math.exp(tables.exponent[key] - best)
        total += weight
        cooperating += weight * (key & 1)
    return cooperating / total


@helper
def _is_stuck(keys: Keys, geometry: Geometry, tables: WeightTables) -> bool:
    """Return whether no player has a real chance of switching, as under very strong selection."""
    for site in range(geometry.sites):
        if _can_change(keys[site], len(geometry.neighbors)):
            chance = rescaled_chance_at(keys, geometry, tables, uint64(site))
            if abs((keys[site] & 1) - chance) > NEGLIGIBLE_CHANCE:
                return False
    return True


@helper
def draw_among_all(
    keys: Keys,
    geometry: Geometry,
    tables: WeightTables,
    progress: Progress,
    limit: int,
    trace: Trace,
) -> Progress:
    """Update players drawn from all sites, until fixation or the run's `limit`-th update."""
    sites, own = geometry.sites, tables.own
    state, updates, cooperators, drift = progress
    # Each update is drawn one iteration early, so that it is ready after a mispredicted branch.
    state, next_site, next_uniform = draw(state, sites)
    while updates < limit:
        updates += 1
        site, uniform = next_site, next_uniform
        state, next_site, next_uniform = draw(state, sites)
        prefetch_keys(geometry, keys, state)
        key = uint64(keys[site])
        chance = chance_at(keys, geometry, tables, site, key)
        drift += chance - own[uint64(4) * key + uint64(2)]
        # This upper bound on the chance of a switch rules out most switches. The processor can test
        # it while the slow division in `chance_at` is still in progress.
        if uniform >= own[uint64(4) * key + uint64(3)]:
            continue
        strategy = int64(key & uint64(1))
        if uniform < abs(strategy - chance):
            update_keys(geometry, keys, site, strategy)
            cooperators += 1 - 2 * strategy
            _write_trace(trace, updates, cooperators)
            if cooperators == 0 or cooperators == sites:
                break
    return state, updates, cooperators, drift


@helper
def _draw_among_changeable(
    keys: Keys,
    geometry: Geometry,
    tables: WeightTables,
    progress: Progress,
    limit: int,
    scratch: Sites,
    trace: Trace,
) -> Progress:
    """Make one round of updates, drawing only from the players who can change.

    The process is the same as in `draw_among_all`, because a draw of any other player would change
    nothing. The number of such draws is geometrically distributed, and is added to the count of
    updates. The round ends early at fixation, or if too many players can change.
    """
    sites, k, own = geometry.sites, len(geometry.neighbors), tables.own
    state, updates, cooperators, drift = progress
    # The first `count` entries of `listed` are the sites that can change, and `position` holds each
    # such site's index in that list.
    listed, position = scratch[:sites], scratch[sites:]
    count = 0
    for site in range(sites):
        if _can_change(keys[site], k):
            listed[count], position[site] = site, count
            count += 1

    log_miss = math.log1p(-count / sites)
    for _ in range(sites + EXTRA_UPDATES_PER_ROUND):
        state += STATE_INCREMENT
        updates += 1 + int64(math.log(1 - to_uniform(scramble(state))) / log_miss)
        if updates > limit:
            return state, limit, cooperators, drift
        state, pick, uniform = draw(state, count)
        drawn = uint64(listed[pick])
        key = uint64(keys[drawn])
        if tables.needs_rescaling:
            chance = rescaled_chance_at(keys, geometry, tables, drawn)
        else:
            chance = chance_at(keys, geometry, tables, drawn, key)
        drift += chance - own[uint64(4) * key + uint64(2)]
        change = int64(uniform < chance) - int64(key & uint64(1))
        if change == 0:
            continue

        update_keys(geometry, keys, drawn, int64(change < 0))
        cooperators += change
        _write_trace(trace, updates, cooperators)
        # Only the members of the switched site's group can enter or leave the list.
        for column in range(k + 1):
            near = group_member(geometry, drawn, column)
            was_listed = position[near] < count and listed[position[near]] == near
            if _can_change(keys[near], k) == was_listed:
                continue
            if was_listed:
                count -= 1
                listed[position[near]], position[listed[count]] = listed[count], position[near]
            else:
                listed[count], position[near] = near, count
                count += 1
        if count == 0 or (count > STOP_LISTING * sites and not tables.needs_rescaling):
            break
        log_miss = math.log1p(-count / sites)
    return state, updates, cooperators, drift


@compiled_without_refcounts
def advance(
    keys: Keys,
    geometry: Geometry,
    tables: WeightTables,
    progress: Progress,
    limit: int,
    scratch: Sites,
    stop: NDArray[np.bool_],
    trace: Trace,
) -> Progress:
    """Make updates until fixation or the run's `limit`-th update, or until `stop[0]` is set.

    At w_R = 1 nobody can switch, so no update is made. `scratch` is working space, with two entries
    for each site.
    """
    sites, k = geometry.sites, len(geometry.neighbors)
    while progress[1] < limit and 0 < progress[2] < sites and tables.w_r < 1 and not stop[0]:
        if tables.needs_rescaling and _is_stuck(keys, geometry, tables):
            return progress[0], limit, progress[2], progress[3]
        changeable = 0
        for site in range(sites):
            changeable += _can_change(keys[site], k)
        if tables.needs_rescaling or changeable < START_LISTING * sites:
            progress = _draw_among_changeable(
                keys, geometry, tables, progress, limit, scratch, trace
            )
        else:
            round_end = min(limit, progress[1] + sites + EXTRA_UPDATES_PER_ROUND)
            progress = draw_among_all(keys, geometry, tables, progress, round_end, trace)
    return progress


@compiled_without_refcounts
def add_cooperators(keys: Keys, geometry: Geometry, strategies: NDArray[np.uint8]) -> None:
    """Put the cooperators of `strategies` on a lattice whose keys are all 0."""
    for site in range(len(strategies)):
        if strategies[site]:
            update_keys(geometry, keys, uint64(site), int64(0))


@compiled_without_refcounts
def run_many(
    geometry: Geometry,
    tables: WeightTables,
    given: NDArray[np.uint8],
    share: float,
    stream: Any,
    first: int,
    limit: int,
    stop: NDArray[np.bool_],
    traces: Trace,
    keys: Keys,
    scratch: Sites,
    results: tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]],
) -> None:
    """Make whole runs, and fill `results` with each run's updates, final cooperators and drift.

    A run starts from the strategies in `given`. If that is empty, each site cooperates with the
    chance `share`. The runs' indices start at `first`, and each is seeded by `stream` and its
    index. `traces` is like a `Trace`, but its array has one line for each run.
    """
    updates, final, drift = results
    for run in range(len(updates)):
        if stop[0]:
            break
        state = scramble(stream + uint64(first + run) * STATE_INCREMENT)
        for site in range(len(keys)):
            keys[site] = 0
        cooperators = 0
        for site in range(geometry.sites):
            if share > 0:
                state += STATE_INCREMENT
            if to_uniform(scramble(state)) < share or (len(given) and given[site]):
                update_keys(geometry, keys, uint64(site), int64(0))
                cooperators += 1
        progress = (state, 0, cooperators, 0.0)
        if traces is None:
            progress = advance(keys, geometry, tables, progress, limit, scratch, stop, None)
        else:
            trace = traces[0], traces[1][run]
            _write_trace(trace, 0, cooperators)
            progress = advance(keys, geometry, tables, progress, limit, scratch, stop, trace)
        _, updates[run], final[run], drift[run] = progress
