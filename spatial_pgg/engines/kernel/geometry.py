"""Two ways for compiled code to find a site's neighbours on the lattice, with the same methods.

A small lattice looks them up, since most of its sites are near an edge. A large one works them out,
since a table would not fit the processor's cache.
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

MAX_ENTRIES = 200_000  # of a table
CACHED_BYTES = 600_000  # more keys than that no longer fit the processor's cache
PREFETCH_AHEAD = 16  # updates, by which keys are asked for before they are needed
SPAN = 5  # a switch changes the keys of SPAN × SPAN sites
_DOWN, _RIGHT = np.array([(0, 0), *OFFSETS["moore"]]).T.copy()

group_member = method_caller(
    "group_member"
)  # (geometry, site, column): itself at 0, then its neighbours
update_keys = method_caller(
    "update_keys"
)  # (geometry, keys, site, former strategy): the keys after a switch
prefetch_keys = method_caller(
    "prefetch_keys"
)  # (geometry, keys, random state): ask for those of a coming update


class TableGeometry(NamedTuple):
    sites: int
    neighbors: tuple[bool, ...]  # only its length matters: Numba knows it, and unrolls the loops
    columns: tuple[bool, ...]
    nearby: NDArray[np.uint32]  # a row a site, flattened: itself, its neighbours, then the rest
    amounts: NDArray[np.integer]  # what a cooperator adds to the key in each column; then negated

    def group_member(geometry: Any, site: Any, column: int) -> Any:
        return geometry.nearby[uint64(site) * uint64(len(geometry.columns)) + uint64(column)]

    def update_keys(geometry: Any, keys: Any, site: Any, old_strategy: Any) -> None:
        width = len(geometry.columns)
        row, first_amount = uint64(site) * uint64(width), uint64(old_strategy) * uint64(width)
        for column in range(width):
            amount = geometry.amounts[first_amount + uint64(column)]
            keys[geometry.nearby[row + uint64(column)]] += amount

    def prefetch_keys(geometry: Any, keys: Any, state: Any) -> None:
        pass


class ComputedGeometry(NamedTuple):
    sites: int
    neighbors: tuple[bool, ...]
    side: np.uint64
    reciprocal: np.uint64  # 2⁴⁰ / side, rounded up
    wrapped: NDArray[np.uint32]  # the coordinates from −2 to side + 1
    rows: NDArray[np.uint32]  # the first site of each of those rows
    amounts: NDArray[np.integer]  # SPAN rows of LANES; then negated

    def group_member(geometry: Any, site: Any, column: int) -> Any:
        """Unsigned, a number below 0 is huge, and so never the lesser."""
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
        """Beyond the lattice's edge this asks for the wrong keys, which does no harm."""
        if keys.nbytes > CACHED_BYTES:
            _, site, _ = draw(state + uint64(PREFETCH_AHEAD) * STATE_INCREMENT, geometry.sites)
            for down in range(SPAN):
                prefetch(keys, site + uint64(down) * geometry.side - uint64(2) * geometry.side)


@inlined
def _row_and_column(geometry: Any, site: Any) -> tuple[Any, Any]:
    row = uint64(site) * geometry.reciprocal >> uint64(40)
    return row, uint64(site) - row * geometry.side


Geometry = TableGeometry | ComputedGeometry


@lru_cache(maxsize=16)
def geometry_of(lattice: Lattice, packing: KeyPacking) -> Geometry:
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
    """What a cooperator in the middle adds to the keys about it."""
    offsets = OFFSETS[lattice.neighborhood]
    stencil = np.zeros((SPAN, SPAN), np.int64)
    stencil[2, 2] = packing.own
    for down, right in offsets:
        stencil[2 + down, 2 + right] += packing.neighbor
        for onward in [(0, 0), *offsets]:
            stencil[2 + down + onward[0], 2 + right + onward[1]] += packing.in_neighbor_groups
    return stencil
