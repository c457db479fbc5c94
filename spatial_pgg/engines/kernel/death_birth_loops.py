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
from .death_birth_tables import NEXT_DOOR_UNIT, Rules
from .geometry import Geometry, fetch, member, spread
from .primitives import GOLDEN, add_pair, draw, scramble, unit

Keys = NDArray[np.uint16]
Sites = NDArray[np.uint32]
Progress = tuple[Any, int, int, float]  # random state, updates, cooperators, Σ (p − p₀)
# For a trace: the updates between its rows, and for each row the cooperators plus one, or 0 where
# they are as before. With None, Numba compiles the loops without it.
Record = tuple[int, NDArray[np.int32]] | None

# Shares of the players who can change. Below the first it pays to keep a list of them.
START_LISTING = 0.2
STOP_LISTING = 0.3
SLICE = 4096  # work between looks at the stop flag, beyond one update a site


@inlined
def _can_change(key: Any, k: int) -> bool:
    """The low bits are 0 in a group of defectors, and 2k + 3 in one of cooperators."""
    return (uint64(key) & uint64(NEXT_DOOR_UNIT - 1)) - uint64(1) < uint64(2 * k + 2)


@helper
def _note(record: Record, updates: int, cooperators: int) -> None:
    if record is not None:
        period, rows = record
        rows[(updates + period - 1) // period] = cooperators + 1


@helper
def chance_at(keys: Keys, geometry: Geometry, rules: Rules, site: Any, key: Any) -> float:
    """The chance that the site ends its update as a cooperator."""
    sums = rules.own[uint64(4) * key], rules.own[uint64(4) * key + uint64(1)]
    for column in range(len(geometry.neighbors)):
        sums = add_pair(sums, rules.other, uint64(2) * keys[member(geometry, site, column + 1)])
    total, cooperating = sums
    return cooperating / total


@helper
def steep_chance_at(keys: Keys, geometry: Geometry, rules: Rules, site: Any) -> float:
    """As `chance_at`, with fitness taken relative to the fittest candidate."""
    k, w_r = len(geometry.neighbors), rules.w_r
    first = 0 if w_r > 0 else 1
    best = -math.inf
    for column in range(first, k + 1):
        best = max(best, rules.exponent[keys[member(geometry, site, column)]])
    total = cooperating = 0.0
    for column in range(first, k + 1):
        key = keys[member(geometry, site, column)]
        trust = (1 - w_r) / k if column else w_r
        weight = trust * math.exp(rules.exponent[key] - best)
        total += weight
        cooperating += weight * (key & 1)
    return cooperating / total


@helper
def _is_stuck(keys: Keys, geometry: Geometry, rules: Rules) -> bool:
    """Very strong selection can leave a mixed lattice on which nobody will switch again."""
    for site in range(geometry.sites):
        if _can_change(keys[site], len(geometry.neighbors)):
            chance = steep_chance_at(keys, geometry, rules, uint64(site))
            if abs((keys[site] & 1) - chance) > NEGLIGIBLE_CHANCE:
                return False
    return True


@helper
def draw_among_all(
    keys: Keys, geometry: Geometry, rules: Rules, progress: Progress, limit: int, record: Record
) -> Progress:
    """The model as it is defined: each update draws from all the players."""
    sites, own = geometry.sites, rules.own
    state, updates, cooperators, drift = progress
    # Drawing one update ahead keeps the generator out of the wait after a mispredicted branch.
    state, next_site, next_uniform = draw(state, sites)
    while updates < limit:
        updates += 1
        site, uniform = next_site, next_uniform
        state, next_site, next_uniform = draw(state, sites)
        fetch(geometry, keys, state)
        key = uint64(keys[site])
        chance = chance_at(keys, geometry, rules, site, key)
        drift += chance - own[uint64(4) * key + uint64(2)]
        if uniform >= own[uint64(4) * key + uint64(3)]:
            continue  # settles most updates without waiting for the division
        strategy = int64(key & uint64(1))
        if uniform < abs(strategy - chance):
            spread(geometry, keys, site, strategy)
            cooperators += 1 - 2 * strategy
            _note(record, updates, cooperators)
            if cooperators == 0 or cooperators == sites:
                break
    return state, updates, cooperators, drift


@helper
def _draw_among_changeable(
    keys: Keys,
    geometry: Geometry,
    rules: Rules,
    progress: Progress,
    limit: int,
    scratch: Sites,
    record: Record,
) -> Progress:
    """The same process, drawing only from the players in mixed groups.

    The draws that would have hit the others change nothing. Their number is geometric, and is
    added to the count of updates.
    """
    sites, k, own = geometry.sites, len(geometry.neighbors), rules.own
    state, updates, cooperators, drift = progress
    listed, place = scratch[:sites], scratch[sites:]
    count = 0
    for site in range(sites):
        if _can_change(keys[site], k):
            listed[count], place[site] = site, count
            count += 1

    log_miss = math.log1p(-count / sites)
    for _ in range(sites + SLICE):
        state += GOLDEN
        updates += 1 + int64(math.log(1 - unit(scramble(state))) / log_miss)
        if updates > limit:
            return state, limit, cooperators, drift
        state, pick, uniform = draw(state, count)
        drawn = uint64(listed[pick])
        key = uint64(keys[drawn])
        if rules.steep:
            chance = steep_chance_at(keys, geometry, rules, drawn)
        else:
            chance = chance_at(keys, geometry, rules, drawn, key)
        drift += chance - own[uint64(4) * key + uint64(2)]
        change = int64(uniform < chance) - int64(key & uint64(1))
        if change == 0:
            continue

        spread(geometry, keys, drawn, int64(change < 0))
        cooperators += change
        _note(record, updates, cooperators)
        for column in range(k + 1):
            near = member(geometry, drawn, column)
            was_listed = place[near] < count and listed[place[near]] == near
            if _can_change(keys[near], k) == was_listed:
                continue
            if was_listed:
                count -= 1
                listed[place[near]], place[listed[count]] = listed[count], place[near]
            else:
                listed[count], place[near] = near, count
                count += 1
        if count == 0 or (count > STOP_LISTING * sites and not rules.steep):
            break
        log_miss = math.log1p(-count / sites)
    return state, updates, cooperators, drift


@compiled_without_refcounts
def advance(
    keys: Keys,
    geometry: Geometry,
    rules: Rules,
    progress: Progress,
    limit: int,
    scratch: Sites,
    stop: NDArray[np.bool_],
    record: Record,
) -> Progress:
    """Go on until fixation, or until `limit` updates are done, or `stop[0]` is set."""
    sites, k = geometry.sites, len(geometry.neighbors)
    while progress[1] < limit and 0 < progress[2] < sites and rules.w_r < 1 and not stop[0]:
        if rules.steep and _is_stuck(keys, geometry, rules):
            return progress[0], limit, progress[2], progress[3]
        changeable = 0
        for site in range(sites):
            changeable += _can_change(keys[site], k)
        if rules.steep or changeable < START_LISTING * sites:
            progress = _draw_among_changeable(
                keys, geometry, rules, progress, limit, scratch, record
            )
        else:
            pause = min(limit, progress[1] + sites + SLICE)
            progress = draw_among_all(keys, geometry, rules, progress, pause, record)
    return progress


@compiled_without_refcounts
def add_cooperators(keys: Keys, geometry: Geometry, strategies: NDArray[np.uint8]) -> None:
    for site in range(len(strategies)):
        if strategies[site]:
            spread(geometry, keys, uint64(site), int64(0))


@compiled_without_refcounts
def run_many(
    geometry: Geometry,
    rules: Rules,
    given: NDArray[np.uint8],
    share: float,
    stream: Any,
    first: int,
    limit: int,
    stop: NDArray[np.bool_],
    records: Record,
    keys: Keys,
    scratch: Sites,
    ends: tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]],
) -> None:
    """Fills `ends` with each run's updates, final cooperators and Σ (p − p₀).

    A run begins from the strategies `given`, or else with each site a cooperator by that `share`.
    """
    updates, final, drift = ends
    for run in range(len(updates)):
        if stop[0]:
            break
        state = scramble(stream + uint64(first + run) * GOLDEN)
        for site in range(len(keys)):
            keys[site] = 0
        cooperators = 0
        for site in range(geometry.sites):
            if share > 0:
                state += GOLDEN
            if unit(scramble(state)) < share or (len(given) and given[site]):
                spread(geometry, keys, uint64(site), int64(0))
                cooperators += 1
        progress = (state, 0, cooperators, 0.0)
        if records is None:
            progress = advance(keys, geometry, rules, progress, limit, scratch, stop, None)
        else:
            record = records[0], records[1][run]
            _note(record, 0, cooperators)
            progress = advance(keys, geometry, rules, progress, limit, scratch, stop, record)
        _, updates[run], final[run], drift[run] = progress
