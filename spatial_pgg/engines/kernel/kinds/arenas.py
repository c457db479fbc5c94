"""The two arenas, for the lattice and for networks. An arena holds one run of a user's game.

Both keep track of who is in each group, so that a site's fitness needs one lookup for each of its
groups. Compiled code calls an arena's methods through the functions at the top of this module.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from ....compiling import helper, method_caller
from ....games.table import Table, all_counts
from ....parameters import Parameters
from ....population.lattice import Lattice
from ....population.network import Network
from ..geometry import ComputedGeometry, computed_geometry, group_member, inner_group_member
from ..keys import KeyPacking
from ..primitives import MAX_EXPONENT_SPAN, unshared_zeros

# A site's *cell* is a byte that holds its code, and on the lattice two flags.
CODE = np.uint8(7)
ON_EDGE = np.uint8(8)  # The site's group wraps round an edge of the lattice.
PENDING = np.uint8(16)  # See lattice_fermi.py.

clear = method_caller("clear")  # clear(arena) gives every site the code 0.
become = method_caller("become")  # become(arena, site, code) changes the site's code.
group_size = method_caller("group_size")  # group_size(arena, site)
member = method_caller("member")  # member(arena, site, index); index 0 is the site itself.
is_mixed = method_caller("is_mixed")  # is_mixed(arena, site): whether its group has several codes
score = method_caller("score")  # score(arena, site)
influence = method_caller("influence")  # influence(arena, site): its degree over the mean degree


@helper
def code_at(arena: Any, site: Any) -> Any:
    return uint64(arena.cells[site] & CODE)


class LatticeArena(NamedTuple):
    """The lattice. A group's *key* has its counts of all codes but 0, as digits of one number."""

    cells: NDArray[np.uint8]
    keys: NDArray[np.unsignedinteger]  # the key of the group that each site organises
    units: NDArray[np.uint64]  # what a member with each code adds to a key
    geometry: ComputedGeometry
    # What one group adds to its member's score, or multiplies it by. These arrays are flattened
    # from [code, key], and `key_count` is the length of a row.
    as_organizer: NDArray[np.float64]
    as_member: NDArray[np.float64]
    key_count: np.uint64
    in_logs: bool  # true if selection is so strong that fitness itself could overflow

    def clear(arena: Any) -> None:
        for site in range(len(arena.cells)):
            arena.cells[site] &= ON_EDGE
            arena.keys[site] = 0

    def become(arena: Any, site: Any, code: Any) -> None:
        change = arena.units[code] - arena.units[code_at(arena, site)]
        for index in range(group_size(arena, site)):
            arena.keys[member(arena, site, index)] += change
        arena.cells[site] = arena.cells[site] & ON_EDGE | code

    def group_size(arena: Any, site: Any) -> int:
        return len(arena.geometry.neighbors) + 1

    def member(arena: Any, site: Any, index: int) -> Any:
        if arena.cells[site] & ON_EDGE:
            return group_member(arena.geometry, site, index)
        return inner_group_member(arena.geometry, site, index)

    def is_mixed(arena: Any, site: Any) -> bool:
        return arena.keys[site] != arena.units[code_at(arena, site)] * uint64(
            group_size(arena, site)
        )

    def score(arena: Any, site: Any) -> float:
        row = code_at(arena, site) * arena.key_count
        total = product = arena.as_organizer[row + arena.keys[site]]
        for index in range(1, group_size(arena, site)):
            entry = arena.as_member[row + arena.keys[member(arena, site, index)]]
            total += entry
            product *= entry
        return total if arena.in_logs else product

    def influence(arena: Any, site: Any) -> float:
        return 1.0


class NetworkArena(NamedTuple):
    """A network. Its scores are always logarithms, since a hub's fitness easily overflows."""

    cells: NDArray[np.uint8]
    starts: NDArray[np.uint64]  # where each site's group starts in `members`
    members: NDArray[np.uint32]  # each site, followed by its neighbours
    counts: NDArray[np.int32]  # [site, code]: the members of the site's group with that code
    rows: NDArray[np.uint32]  # the row of each site's group in `earned`
    earned: NDArray[np.float64]  # This and the next two are those of the game's `Table`.
    first_row: NDArray[np.int64]
    rank_terms: NDArray[np.int64]
    scales: NDArray[np.float64]  # what turns the sum of a site's earnings into its score
    influences: NDArray[np.float64]
    in_logs: bool = True

    def clear(arena: Any) -> None:
        for site in range(len(arena.cells)):
            arena.cells[site] = 0
            for code in range(arena.counts.shape[1]):
                arena.counts[site, code] = 0
            arena.counts[site, 0] = group_size(arena, uint64(site))
            _find_row(arena, uint64(site))

    def become(arena: Any, site: Any, code: Any) -> None:
        old = code_at(arena, site)
        arena.cells[site] = code
        for index in range(group_size(arena, site)):
            organizer = member(arena, site, index)
            arena.counts[organizer, old] -= 1
            arena.counts[organizer, code] += 1
            _find_row(arena, organizer)

    def group_size(arena: Any, site: Any) -> int:
        return np.int64(arena.starts[site + uint64(1)] - arena.starts[site])  # type: ignore[return-value]

    def member(arena: Any, site: Any, index: int) -> Any:
        return uint64(arena.members[arena.starts[site] + uint64(index)])

    def is_mixed(arena: Any, site: Any) -> bool:
        return arena.counts[site, code_at(arena, site)] != group_size(arena, site)

    def score(arena: Any, site: Any) -> float:
        code = code_at(arena, site)
        total = arena.earned[arena.rows[site], 1, code]
        for index in range(1, group_size(arena, site)):
            total += arena.earned[arena.rows[member(arena, site, index)], 0, code]
        return total * arena.scales[site]

    def influence(arena: Any, site: Any) -> float:
        return arena.influences[site]


@helper
def _find_row(arena: Any, site: Any) -> None:
    """Set the row of the site's group from its counts, as `Table.rows` does."""
    row = arena.first_row[uint64(group_size(arena, site))]
    so_far = uint64(0)
    for code in range(len(arena.rank_terms)):
        so_far += uint64(arena.counts[site, code])
        row += arena.rank_terms[code, so_far]
    arena.rows[site] = row


def new_arena(point: Parameters, table: Table) -> LatticeArena | NetworkArena:
    """Return the arena of the point's population. `clear` it before use."""
    if point.network:
        return _network_arena(point, point.network, table)
    return _lattice_arena(point, Lattice.of(point), table)


def _lattice_arena(point: Parameters, lattice: Lattice, table: Table) -> LatticeArena:
    size, kinds = lattice.group_size, len(point.code_strategies)
    units = np.append(0, (size + 1) ** np.arange(kinds - 1))
    key_count = size * units[-1] + 1
    counts = np.array(list(all_counts(size, kinds))).T
    scale = point.delta if point.income == "summed" else point.delta / size
    exponents = scale * table.earned[table.rows(counts)]
    in_logs = size * np.ptp(exponents) > MAX_EXPONENT_SPAN
    if not in_logs:
        # Dividing every fitness by the same number changes no chance, and keeps it in range.
        exponents = np.exp(exponents - (exponents.max() + exponents.min()) / 2)
    entries = np.zeros((2, kinds, key_count))
    entries[:, :, units @ counts] = exponents.transpose(1, 2, 0)

    cells = unshared_zeros(lattice.sites, np.uint8)
    square = cells.reshape(lattice.shape)
    square[[0, -1]] = square[:, [0, -1]] = ON_EDGE
    key_type = np.min_scalar_type(key_count - 1).type
    return LatticeArena(
        cells=cells,
        keys=unshared_zeros(lattice.sites, key_type),
        units=units.astype(np.uint64),
        # The geometry only finds neighbours here, so it gets no amounts to add to keys.
        geometry=computed_geometry(lattice, KeyPacking(0, 0, 0, np.uint8)),
        as_organizer=entries[1].ravel(),
        as_member=entries[0].ravel(),
        key_count=np.uint64(key_count),
        in_logs=bool(in_logs),
    )


def _network_arena(point: Parameters, network: Network, table: Table) -> NetworkArena:
    sites, links, sizes = network.sites, network.adjacency, network.degrees + 1
    kinds = len(point.code_strategies)
    return NetworkArena(
        cells=unshared_zeros(sites, np.uint8),
        starts=np.append(0, np.cumsum(sizes)).astype(np.uint64),
        members=np.insert(links.indices, links.indptr[:-1], np.arange(sites)).astype(np.uint32),
        counts=unshared_zeros(sites * kinds, np.int32).reshape(sites, kinds),
        rows=unshared_zeros(sites, np.uint32),
        earned=table.earned,
        first_row=table.first_row,
        rank_terms=table.rank_terms,
        scales=point.delta / (np.ones(sites) if point.income == "summed" else sizes),
        influences=network.degrees / network.degrees.mean(),
    )
