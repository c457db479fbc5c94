"""The compiled loops. They share a file because Numba's cache notices changes file by file.

Indices are unsigned, which spares Numba its test for negative ones.
"""

import math
from typing import Any

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray

from ...compiling import compiled, inlined
from ...values.limits import NEVER
from .primitives import GOLDEN, draw, prefetch, scramble, unit
from .tables import NEXT_DOOR_UNIT, Rules, Structure

Keys = NDArray[np.uint16]
Sites = NDArray[np.uint32]
Progress = tuple[Any, int, int, float]  # random state, updates, cooperators, Σ (p − p₀)
# For a trace: the updates between its rows, and for each row the cooperators plus one, or 0 where
# they are as before. With None, Numba compiles the loops without it.
Record = tuple[int, NDArray[np.int32]] | None

# Shares of the players who can change. Below the first it pays to keep a list of them.
START_LISTING = 0.2
STOP_LISTING = 0.3
CACHED_ENTRIES = 200_000  # a longer reach table no longer fits the processor's cache
SLICE = 4096  # work between looks at the stop flag, beyond one update a site


@inlined
def _can_change(key: Any, k: int) -> bool:
    """The low bits are 0 in a group of defectors, and 2k + 3 in one of cooperators."""
    return (uint64(key) & uint64(NEXT_DOOR_UNIT - 1)) - uint64(1) < uint64(2 * k + 2)


@inlined
def _switch(keys: Keys, reach: Sites, amounts: Any, width: int, site: Any, former: Any) -> None:
    """Bring the keys up to date for a site that gives up the strategy `former`."""
    row, sign = uint64(site) * uint64(width), uint64(former) * uint64(width)
    for column in range(width):
        keys[reach[row + uint64(column)]] += amounts[sign + uint64(column)]


@compiled
def _note(record: Record, updates: int, cooperators: int) -> None:
    if record is not None:
        period, rows = record
        rows[(updates + period - 1) // period] = cooperators + 1


@inlined
def _chance(keys: Keys, reach: Sites, row: Any, k: int, own: Any, other: Any, key: Any) -> float:
    """The chance that the site ends its update as a cooperator."""
    total, cooperating = own[uint64(4) * key], own[uint64(4) * key + uint64(1)]
    for column in range(k):
        entry = uint64(2) * uint64(keys[reach[row + uint64(column + 1)]])
        total += other[entry]
        cooperating += other[entry + uint64(1)]
    return cooperating / total


@compiled
def _steep_chance(keys: Keys, group: Sites, exponent: Any, w_r: float) -> float:
    """As `_chance`, with fitness taken relative to the fittest candidate."""
    first = 0 if w_r > 0 else 1
    best = -math.inf
    for column in range(first, len(group)):
        best = max(best, exponent[keys[group[column]]])
    total = cooperating = 0.0
    for column in range(first, len(group)):
        key = keys[group[column]]
        trust = (1 - w_r) / (len(group) - 1) if column else w_r
        weight = trust * math.exp(exponent[key] - best)
        total += weight
        cooperating += weight * (key & 1)
    return cooperating / total


@compiled
def _is_stuck(keys: Keys, structure: Structure, rules: Rules) -> bool:
    """Very strong selection can leave a mixed lattice on which nobody will switch again."""
    k, width = len(structure.neighbors), len(structure.columns)
    for site in range(len(keys)):
        if _can_change(keys[site], k):
            group = structure.reach[site * width : site * width + k + 1]
            chance = _steep_chance(keys, group, rules.exponent, rules.w_r)
            if abs((keys[site] & 1) - chance) > NEVER:
                return False
    return True


@compiled
def _draw_among_all(
    keys: Keys, structure: Structure, rules: Rules, progress: Progress, limit: int, record: Record
) -> Progress:
    """The model as it is defined: each update draws from all the players."""
    reach, amounts, own, other = structure.reach, structure.amounts, rules.own, rules.other
    sites, k, width = len(keys), len(structure.neighbors), len(structure.columns)
    state, updates, cooperators, drift = progress
    # Drawing one update ahead keeps the generator out of the wait after a mispredicted branch.
    state, next_site, next_uniform = draw(state, sites)
    while updates < limit:
        updates += 1
        site, uniform = next_site, next_uniform
        state, next_site, next_uniform = draw(state, sites)
        if len(reach) > CACHED_ENTRIES:
            _, coming, _ = draw(state + uint64(16) * GOLDEN, sites)
            prefetch(reach, coming * uint64(width))
            prefetch(reach, coming * uint64(width) + uint64(width - 1))
            prefetch(keys, coming)
        key = uint64(keys[site])
        chance = _chance(keys, reach, site * uint64(width), k, own, other, key)
        drift += chance - own[uint64(4) * key + uint64(2)]
        if uniform >= own[uint64(4) * key + uint64(3)]:
            continue  # settles most updates without waiting for the division
        strategy = int64(key & uint64(1))
        if uniform < abs(strategy - chance):
            _switch(keys, reach, amounts, width, site, strategy)
            cooperators += 1 - 2 * strategy
            _note(record, updates, cooperators)
            if cooperators == 0 or cooperators == sites:
                break
    return state, updates, cooperators, drift


@compiled
def _draw_among_changeable(
    keys: Keys,
    structure: Structure,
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
    reach, amounts, own, other = structure.reach, structure.amounts, rules.own, rules.other
    sites, k, width = len(keys), len(structure.neighbors), len(structure.columns)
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
        drawn = listed[pick]
        key, row = uint64(keys[drawn]), uint64(drawn) * uint64(width)
        if rules.steep:
            chance = _steep_chance(
                keys, reach[row : row + uint64(k + 1)], rules.exponent, rules.w_r
            )
        else:
            chance = _chance(keys, reach, row, k, own, other, key)
        drift += chance - own[uint64(4) * key + uint64(2)]
        change = int64(uniform < chance) - int64(key & uint64(1))
        if change == 0:
            continue

        _switch(keys, reach, amounts, width, drawn, change < 0)
        cooperators += change
        _note(record, updates, cooperators)
        for column in range(k + 1):
            member = reach[row + uint64(column)]
            was_listed = place[member] < count and listed[place[member]] == member
            if _can_change(keys[member], k) == was_listed:
                continue
            if was_listed:
                count -= 1
                listed[place[member]], place[listed[count]] = listed[count], place[member]
            else:
                listed[count], place[member] = member, count
                count += 1
        if count == 0 or (count > STOP_LISTING * sites and not rules.steep):
            break
        log_miss = math.log1p(-count / sites)
    return state, updates, cooperators, drift


@compiled
def advance(
    keys: Keys,
    structure: Structure,
    rules: Rules,
    progress: Progress,
    limit: int,
    scratch: Sites,
    stop: NDArray[np.bool_],
    record: Record,
) -> Progress:
    """Go on until fixation, or until `limit` updates are done, or `stop[0]` is set."""
    sites, k = len(keys), len(structure.neighbors)
    while progress[1] < limit and 0 < progress[2] < sites and rules.w_r < 1 and not stop[0]:
        if rules.steep and _is_stuck(keys, structure, rules):
            return progress[0], limit, progress[2], progress[3]
        changeable = 0
        for site in range(sites):
            changeable += _can_change(keys[site], k)
        if rules.steep or changeable < START_LISTING * sites:
            progress = _draw_among_changeable(
                keys, structure, rules, progress, limit, scratch, record
            )
        else:
            pause = min(limit, progress[1] + sites + SLICE)
            progress = _draw_among_all(keys, structure, rules, progress, pause, record)
    return progress


@compiled
def keys_of(strategies: NDArray[np.uint8], structure: Structure) -> Keys:
    keys = np.zeros(len(strategies), np.uint16)
    for site in np.flatnonzero(strategies):
        _switch(keys, structure.reach, structure.amounts, len(structure.columns), site, 0)
    return keys


@compiled
def run_many(
    structure: Structure,
    rules: Rules,
    start: Keys,
    share: float,
    stream: Any,
    first: int,
    runs: int,
    limit: int,
    stop: NDArray[np.bool_],
    records: Record,
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """Each run's updates, final cooperators and Σ (p − p₀).

    A run begins from the keys `start`, with each site made a cooperator by the chance `share`.
    """
    sites, reach, amounts = len(start), structure.reach, structure.amounts
    keys, scratch = np.empty_like(start), np.zeros(2 * sites, np.uint32)
    updates, final, drift = np.zeros(runs, np.int64), np.zeros(runs, np.int64), np.zeros(runs)
    given = 0
    for site in range(sites):
        given += start[site] & 1
    for run in range(runs):
        if stop[0]:
            break
        state = scramble(stream + uint64(first + run) * GOLDEN)
        for site in range(sites):
            keys[site] = start[site]
        cooperators = given
        for site in range(sites if share > 0 else 0):
            state += GOLDEN
            if unit(scramble(state)) < share:
                _switch(keys, reach, amounts, len(structure.columns), site, 0)
                cooperators += 1
        progress = (state, 0, cooperators, 0.0)
        if records is None:
            progress = advance(keys, structure, rules, progress, limit, scratch, stop, None)
        else:
            record = records[0], records[1][run]
            _note(record, 0, cooperators)
            progress = advance(keys, structure, rules, progress, limit, scratch, stop, record)
        _, updates[run], final[run], drift[run] = progress
    return updates, final, drift
