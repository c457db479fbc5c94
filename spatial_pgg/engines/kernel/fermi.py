"""The fast engine's Fermi rule on the lattice. A *simulator* holds one run's arrays and tables.

A site's *key* packs its strategy and two counts of cooperators, in its own group and in its
neighbours' groups (see keys.py). A player compares itself with one neighbour, so the keys of those
two sites determine the chance that it switches strategy, which is looked up in one table. Keys are
packed tightly to keep that table small. If a group's goods are shared equally, only the sum of the
two counts matters, and a key fits in one byte even with 8 neighbours.

Updates are drawn ahead of their use, LANES at a time (see fermi_draws.py), into ring buffers.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import int64, uint64
from numpy.typing import NDArray
from scipy.special import expit

from ...parameters import Parameters
from ...population.lattice import Lattice
from . import lattice_methods
from .fermi_draws import draw_pairs
from .geometry import CACHED_BYTES, ComputedGeometry, computed_geometry, update_keys
from .keys import KeyPacking, exponents, new_keys
from .primitives import LANES, STATE_INCREMENT, prefetch, unshared_zeros
from .run_loops import Progress

ALWAYS = 2**63  # the integer that stands for a chance of 1
BUFFER_SIZE = 128  # the number of drawn updates that the ring buffers hold
# An update is drawn this many updates before it is made. A lattice that is too large for the
# processor's cache uses the longer lead, to leave time to prefetch the keys.
LEAD = 2 * LANES
LONG_LEAD = 8 * LANES


class FermiSimulator(NamedTuple):
    """The keys, buffers and tables of one run. run_loops.py says what its methods do."""

    keys: NDArray[np.integer]
    geometry: ComputedGeometry
    # Three ring buffers, with one entry for each coming update.
    drawn: NDArray[np.uint32]  # the site to update
    compared: NDArray[np.uint32]  # the neighbour that it compares itself with
    draws: NDArray[np.uint64]  # a random number below ALWAYS, which decides whether it switches
    # An update's entry in `chances` and `drifts` is rows[the site's key] + the neighbour's key.
    rows: NDArray[np.uint32]
    chances: NDArray[np.uint64]  # the chance of a switch, times ALWAYS
    drifts: NDArray[np.float64]  # what selection adds to the expected gain in cooperators

    # This is one statement because mypy would mistake separate assignments for fields.
    clear, switch, influence_correction = lattice_methods.METHODS  # type: ignore[misc]

    @property
    def strategies(self) -> NDArray[np.integer]:
        return self.keys & 1

    def play(simulator: Any, progress: Progress, updates: int) -> Progress:
        state, cooperators, drift = progress
        keys, geometry, drawn, compared, draws, rows, chances, drifts = simulator
        is_large, index_mask = keys.nbytes > CACHED_BYTES, uint64(BUFFER_SIZE - 1)
        lead = LONG_LEAD if is_large else LEAD
        for done in range(-lead, updates, LANES):
            ahead = uint64(done + lead) & index_mask
            draw_pairs(state, geometry.side, geometry.neighbors, drawn, compared, draws, ahead)
            state += uint64(LANES) * STATE_INCREMENT
            for lane in range(LANES if is_large else 0):
                coming = ahead + uint64(BUFFER_SIZE - LEAD + lane) & index_mask
                prefetch(keys, uint64(drawn[coming]))
                prefetch(keys, uint64(compared[coming]))
            if done < 0:
                continue  # The first iterations only fill the buffers.
            for lane in range(min(LANES, updates - done)):
                at = (uint64(done) & index_mask) + uint64(lane)
                key = keys[drawn[at]]
                entry = uint64(rows[key]) + uint64(keys[compared[at]])
                drift += drifts[entry]
                if draws[at] < chances[entry]:
                    old_strategy = int64(key & 1)
                    update_keys(geometry, keys, drawn[at], old_strategy)
                    cooperators += 1 - 2 * old_strategy
        return state, cooperators, drift


def fermi_simulator(point: Parameters) -> FermiSimulator:
    """Return the point's simulator, with no cooperators yet."""
    lattice = Lattice.of(point)
    packing, rows, chances, drifts = _tables(point)
    return FermiSimulator(
        keys=new_keys(lattice.sites, packing),
        geometry=computed_geometry(lattice, packing),
        drawn=unshared_zeros(BUFFER_SIZE, np.uint32),
        compared=unshared_zeros(BUFFER_SIZE, np.uint32),
        draws=unshared_zeros(BUFFER_SIZE, np.uint64),
        rows=rows,
        chances=chances,
        drifts=drifts,
    )


@lru_cache(maxsize=8)
def _tables(point: Parameters) -> tuple[Any, ...]:
    """Return the packing of the keys, and the simulator's `rows`, `chances` and `drifts`."""
    group = Lattice.of(point).group_size
    if point.w_l == 1 / group:
        key = np.arange(2 * (group**2 + 1))
        packing = KeyPacking(own=3, neighbor=2, in_neighbor_groups=2, dtype=np.uint8)
        # With equal shares, the payoff depends only on the sum of the two counts. The key holds
        # that sum, which is passed to `exponents` as `in_neighbor_groups`, with `in_group` at 0.
        in_group = np.zeros_like(key)
        in_neighbor_groups = key // 2
        # A switch depends only on the site's strategy and the difference between the two keys. So
        # the table's rows can overlap, which keeps it small enough for the processor's cache.
        rows = len(key) - key + key % 2 * 2 * len(key)
    else:
        key = np.arange(2 * group * (group * (group - 1) + 1))
        dtype = np.uint8 if len(key) <= 256 else np.uint16
        packing = KeyPacking(own=1, neighbor=2, in_neighbor_groups=2 * group, dtype=dtype)
        in_group = key % 2 + key // 2 % group
        in_neighbor_groups = key // (2 * group)
        rows = key * len(key)
    strategy = key % 2
    exponent = exponents(point, strategy, in_group, in_neighbor_groups)
    neutral = point.update_rule.pace * (1 - point.w_r)  # the chance of copying without selection
    log_odds_against = math.log((1 - neutral) / neutral) if neutral else math.inf

    # These matrices are indexed by [the site's key, its neighbour's key].
    gain = strategy - strategy[:, None]
    entries = rows[:, None] + key
    switches = expit(exponent - exponent[:, None] - log_odds_against) * (gain != 0)

    chances = np.zeros(entries.max() + 1, np.uint64)
    chances[entries] = switches * float(ALWAYS)
    drifts = np.zeros(entries.max() + 1)
    drifts[entries] = gain * (switches - neutral)
    return packing, rows.astype(np.uint32), chances, drifts
