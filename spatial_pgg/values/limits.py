"""Limits on sizes and counts, and the defaults of settings such as the number of runs."""

from typing import NamedTuple

from ..errors import InputError

MIN_SIZE = 3  # On a smaller lattice, a player's left and right neighbours would be the same.
MAX_SIZE = 5000
MIN_NODES = 3
MAX_NODES = 1_000_000
MAX_EDGES = 5_000_000
MAX_NODES_OF_THEORY = 5000
MAX_EXACT_STATES = 2**20  # for a user's game; states that a lattice's symmetry merges count as one
MAX_NODES_DRAWN = 1000
MAX_TRACE_ROWS = 25_000_000
MAX_COUNT = 10**9  # the most runs, and the most steps
MAX_POINTS = 100_000  # the most parameter combinations in a sweep
MAX_SEED = 2**64 - 1
MAX_FACTOR = 1e6  # This limit on r, delta and cost keeps their product far from overflow.

# These are defaults, which a user can change.
MODEL_SIZE = 20  # the lattice's side for a single model, and for the theory
EXPERIMENT_SIZE = 5  # the lattice's side for sweeps, thresholds and the exact chain
DEFAULT_RUNS = 200  # runs per point
DEFAULT_MAX_STEPS = 40_000  # the step at which a run is stopped, if it has not ended
TOLERANCE = 0.01  # the half-width to which a threshold's confidence interval is narrowed
THRESHOLD_BUDGET = 10_000_000  # the most runs in the search for a threshold
THRESHOLD_BUDGET_OF_AGENTS = 100_000  # that limit for a user's model, which runs on Mesa

NEGLIGIBLE_CHANCE = 2.0**-53  # the spacing of random floats; a smaller chance cannot be drawn
TRAPPING_STRENGTH = 10  # Above this value of δ · cost, both strategies may survive indefinitely.


class Capacity(NamedTuple):
    """The largest lattice and network that an engine, the theory or the web page accepts."""

    side: int
    nodes: int
    edges: int = MAX_EDGES

    def check(self, nodes: int, edges: int = 0) -> None:
        """Raise InputError if a network has too many nodes or edges."""
        for count, most, what in ((nodes, self.nodes, "nodes"), (edges, self.edges, "edges")):
            if count > most:
                fits_kernel = nodes <= MAX_NODES and edges <= MAX_EDGES
                hint = "; the engine 'fast' can run a network of this size" if fits_kernel else ""
                raise InputError(f"it has {count:,} {what}, and the limit is {most:,}{hint}")


# These are the capacities of the fast, Mesa and exact engines, and of the theory.
FAST_CAPACITY = Capacity(MAX_SIZE, MAX_NODES)
MESA_CAPACITY = Capacity(500, 250_000, 1_000_000)
EXACT_CAPACITY = Capacity(5, 20)
THEORY_CAPACITY = Capacity(MAX_SIZE, MAX_NODES_OF_THEORY)
