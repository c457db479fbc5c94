"""The compiled loops of the paper's rule on the lattice.

Indices are unsigned, which spares Numba its test for negative ones.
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
Progress = tuple[Any, int, int, float]  # random state, updates, cooperators, Σ (p − p₀)
# For a trace: the updates between its rows, and for each row the cooperators plus one, or 0 where
# they are as before. With None, Numba compiles the loops without it.
Trace = tuple[int, NDArray[np.int32]] | None

# Shares of the players who can change. Below the first it pays to keep a list of them.
START_LISTING = 0.2
STOP_LISTING = 0.3
EXTRA_UPDATES_PER_ROUND = 4096  # work between looks at the stop flag, beyond one update a site


@inlined
def _can_change(key: Any, k: int) -> bool:
    """The low bits are 0 in a group of defectors, and 2k + 3 in one of cooperators."""
    return (uint64(key) & uint64(NEIGHBOR_GROUPS_UNIT - 1)) - uint64(1) < uint64(2 * k + 2)


@helper
def _write_trace(trace: Trace, updates: int, cooperators: int) -> None:
    if trace is not None:
        period, rows = trace
        rows[(updates + period - 1) // period] = cooperators + 1


@helper
def chance_at(keys: Keys, geometry: Geometry, tables: WeightTables, site: Any, key: Any) -> float:
    """The chance that the site ends its update as a cooperator."""
    sums = tables.own[uint64(4) * key], tables.own[uint64(4) * key + uint64(1)]
    for column in range(len(geometry.neighbors)):
        sums = add_pair(
            sums, tables.other, uint64(2) * keys[group_member(geometry, site, column + 1)]
        )
    total, cooperating = sums
    return cooperating / total


@helper
def rescaled_chance_at(keys: Keys, geometry: Geometry, tables: WeightTables, site: Any) -> float:
    """As `chance_at`, with fitness taken relative to the fittest candidate."""
    k, w_r = len(geometry.neighbors), tables.w_r
    first = 0 if w_r > 0 else 1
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
    """Very strong selection can leave a mixed lattice on which nobody will switch again."""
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
    """The model as it is defined: each update draws from all the players."""
    sites, own = geometry.sites, tables.own
    state, updates, cooperators, drift = progress
    # Drawing one update ahead keeps the generator out of the wait after a mispredicted branch.
    state, next_site, next_uniform = draw(state, sites)
    while updates < limit:
        updates += 1
        site, uniform = next_site, next_uniform
        state, next_site, next_uniform = draw(state, sites)
        prefetch_keys(geometry, keys, state)
        key = uint64(keys[site])
        chance = chance_at(keys, geometry, tables, site, key)
        drift += chance - own[uint64(4) * key + uint64(2)]
        if uniform >= own[uint64(4) * key + uint64(3)]:
            continue  # settles most updates without waiting for the division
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
    """The same process, drawing only from the players in mixed groups.

    The draws that would have hit the others change nothing. Their number is geometric, and is
    added to the count of updates.
    """
    sites, k, own = geometry.sites, len(geometry.neighbors), tables.own
    state, updates, cooperators, drift = progress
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
    """Go on until fixation, or until `limit` updates are done, or `stop[0]` is set."""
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
    """Fills `ends` with each run's updates, final cooperators and Σ (p − p₀).

    A run begins from the strategies `given`, or else with each site a cooperator by that `share`.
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
