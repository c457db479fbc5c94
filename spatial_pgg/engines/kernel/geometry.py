"""Finds a lattice site's neighbours for the fast engine, and updates nearby sites' keys.

A site's *key* is an integer that packs the counts that determine its payoff (see keys.py). A
*switch*, a change of one site's strategy, changes the keys near that site.

A *geometry* is the object that finds neighbours and updates keys. There are two kinds, with the
same methods. On a small lattice, neighbours are looked up in a table, since many sites are near an
edge, where coordinates wrap round. On a large lattice they are computed, since the table would not
fit in the processor's cache.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from ...compiling import inlined, method_caller
from ...population.lattice import OFFSETS, Lattice
from .keys import KeyPacking
from .primitives import LANES, ONE, STATE_INCREMENT, add_lanes, draw, prefetch

MAX_ENTRIES = 200_000  # the most entries that a table of nearby sites may have
CACHED_BYTES = 600_000  # Keys that take more bytes than this do not fit in the processor's cache.
PREFETCH_AHEAD = 16  # Keys are prefetched this many updates before they are needed.
SPAN = 5  # A switch changes keys within a square of SPAN × SPAN sites.
_DOWN, _RIGHT = np.array([(0, 0), *OFFSETS["moore"]]).T.copy()

# Compiled code calls a geometry's methods through these three functions.

# group_member(geometry, site, column) returns one member of the site's group. `column` is the
# member's index, and not a column of the lattice: 0 is the site itself, and then come its
# neighbours.
group_member = method_caller("group_member")
# update_keys(geometry, keys, site, old_strategy) changes the keys for a switch of the site.
update_keys = method_caller("update_keys")
# prefetch_keys(geometry, keys, state) starts loading the keys that a coming update will need.
prefetch_keys = method_caller("prefetch_keys")


class TableGeometry(NamedTuple):
    """The geometry of a small lattice, which lists the nearby sites of each site."""

    sites: int
    # Only the lengths of these two tuples matter. Numba knows a tuple's length when it compiles,
    # and can therefore unroll the loops.
    neighbors: tuple[bool, ...]  # one entry for each neighbour
    columns: tuple[bool, ...]  # one entry for each column of `nearby`
    # A flattened table with one row for each site: the site itself, its neighbours, and then the
    # other sites whose keys it affects.
    nearby: NDArray[np.uint32]
    # For each column of `nearby`, what a new cooperator adds to that site's key. The second half of
    # the array holds the same for a new defector.
    amounts: NDArray[np.integer]

    def group_member(geometry: Any, site: Any, column: int) -> Any:
        return geometry.nearby[uint64(site) * uint64(len(geometry.columns)) + uint64(column)]

    def update_keys(geometry: Any, keys: Any, site: Any, old_strategy: Any) -> None:
        width = len(geometry.columns)
        row, first_amount = uint64(site) * uint64(width), uint64(old_strategy) * uint64(width)
        for column in range(width):
            amount = geometry.amounts[first_amount + uint64(column)]
            keys[geometry.nearby[row + uint64(column)]] += amount

    def prefetch_keys(geometry: Any, keys: Any, state: Any) -> None:
        """Do nothing, since a small lattice's keys are already in the processor's cache."""
        pass


class ComputedGeometry(NamedTuple):
    """The geometry that computes nearby sites from a site's row and column.

    Large lattices use it, and so does the Fermi rule at any size.
    """

    sites: int
    neighbors: tuple[bool, ...]  # as in TableGeometry
    side: np.uint64
    reciprocal: np.uint64  # 2⁴⁰ / side, rounded up
    wrapped: NDArray[np.uint32]  # the coordinates from −2 to side + 1, modulo side
    rows: NDArray[np.uint32]  # `wrapped` times the side: the first site of each lattice row
    # What a new cooperator adds to the keys, as SPAN rows that are padded to LANES entries,
    # followed by the same for a new defector.
    amounts: NDArray[np.integer]

    def group_member(geometry: Any, site: Any, column: int) -> Any:
        """Return the group's member with the index `column`. Index 0 is the site itself.

        A negative number is huge as an unsigned integer, so each `min` picks the site that is on
        the lattice.
        """
        side, sites, near = geometry.side, uint64(geometry.sites), uint64(site)
        _, across = _row_and_column(geometry, site)
        if _RIGHT[column] > 0:
            near += ONE - side if across + ONE == side else ONE
        elif _RIGHT[column] < 0:
            near += side - ONE if across == 0 else uint64(-1)
        if _DOWN[column] > 0:
            near = min(near + side, near + side - sites)
        elif _DOWN[column] < 0:
            near = min(near - side, near - side + sites)
        return near

    def update_keys(geometry: Any, keys: Any, site: Any, old_strategy: Any) -> None:
        row, across = _row_and_column(geometry, site)
        amounts, first_amount = geometry.amounts, uint64(old_strategy) * uint64(SPAN * LANES)
        if across >= uint64(2) and across + uint64(2) < geometry.side:
            # Away from the left and right edges, one instruction changes a whole row of keys.
            for down in range(SPAN):
                at = uint64(geometry.rows[row + uint64(down)]) + across - uint64(2)
                add_lanes(keys, at, amounts, first_amount + uint64(down * LANES))
            return
        for down in range(SPAN):
            first = uint64(geometry.rows[row + uint64(down)])
            for right in range(SPAN):
                at = first + uint64(geometry.wrapped[across + uint64(right)])
                keys[at] += amounts[first_amount + uint64(down * LANES + right)]

    def prefetch_keys(geometry: Any, keys: Any, state: Any) -> None:
        """Start loading the keys near the site that will be drawn PREFETCH_AHEAD updates later.

        Near the lattice's edge this loads the wrong addresses, which does no harm.
        """
        if keys.nbytes > CACHED_BYTES:
            _, site, _ = draw(state + uint64(PREFETCH_AHEAD) * STATE_INCREMENT, geometry.sites)
            for down in range(SPAN):
                prefetch(keys, site + uint64(down) * geometry.side - uint64(2) * geometry.side)


@inlined
def inner_group_member(geometry: Any, site: Any, column: int) -> Any:
    """Return the same as `group_member`, but faster, for a site that is not on an edge."""
    return uint64(site) + uint64(_DOWN[column]) * geometry.side + uint64(_RIGHT[column])


@inlined
def _row_and_column(geometry: Any, site: Any) -> tuple[Any, Any]:
    """Return divmod(site, side), by a multiplication, which is faster than a division."""
    row = uint64(site) * geometry.reciprocal >> uint64(40)
    return row, uint64(site) - row * geometry.side


Geometry = TableGeometry | ComputedGeometry


@lru_cache(maxsize=16)
def geometry_of(lattice: Lattice, packing: KeyPacking) -> Geometry:
    """Return the kind of geometry that is faster for a lattice of that size."""
    table_entries = lattice.sites * np.count_nonzero(_stencil(lattice, packing))
    if table_entries <= MAX_ENTRIES:
        return table_geometry(lattice, packing)
    return computed_geometry(lattice, packing)


def table_geometry(lattice: Lattice, packing: KeyPacking) -> TableGeometry:
    stencil = _stencil(lattice, packing)
    sites = np.arange(lattice.sites, dtype=np.uint32)
    # The dict serves as an ordered set, which puts the site's own group in the first columns.
    moves = dict.fromkeys([(0, 0), *OFFSETS[lattice.neighborhood]])
    moves |= {(down - 2, right - 2): None for down, right in np.argwhere(stencil).tolist()}
    columns = [np.roll(sites.reshape(lattice.shape), np.negative(move), (0, 1)) for move in moves]
    amounts = np.array([stencil[down + 2, right + 2] for down, right in moves])
    return TableGeometry(
        sites=lattice.sites,
        neighbors=(True,) * (lattice.group_size - 1),
        columns=(True,) * len(moves),
        nearby=np.stack(columns, axis=-1).ravel(),
        amounts=np.concatenate([amounts, -amounts]).astype(packing.dtype),
    )


def computed_geometry(lattice: Lattice, packing: KeyPacking) -> ComputedGeometry:
    amounts = np.pad(_stencil(lattice, packing), ((0, 0), (0, LANES - SPAN)))
    side = lattice.size
    wrapped = (np.arange(-2, side + 2) % side).astype(np.uint32)
    return ComputedGeometry(
        sites=lattice.sites,
        neighbors=(True,) * (lattice.group_size - 1),
        side=np.uint64(side),
        reciprocal=np.uint64(-(-(2**40) // side)),
        wrapped=wrapped,
        rows=wrapped * np.uint32(side),
        amounts=np.concatenate([amounts, -amounts]).ravel().astype(packing.dtype),
    )


def _stencil(lattice: Lattice, packing: KeyPacking) -> NDArray[np.int64]:
    """Return the SPAN × SPAN amounts that a cooperator in the centre adds to the keys."""
    offsets = OFFSETS[lattice.neighborhood]
    stencil = np.zeros((SPAN, SPAN), np.int64)
    stencil[2, 2] = packing.own
    for down, right in offsets:
        stencil[2 + down, 2 + right] += packing.neighbor
        for onward in [(0, 0), *offsets]:
            stencil[2 + down + onward[0], 2 + right + onward[1]] += packing.in_neighbor_groups
    return stencil
