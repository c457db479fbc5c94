"""Limits, and the defaults of settings that are no parameters of the model."""

from typing import NamedTuple

from ..errors import InputError

MIN_SIZE = 3  # below it a player's neighbours coincide
MAX_SIZE = 5000
MIN_NODES = 3
MAX_NODES = 1_000_000
MAX_EDGES = 5_000_000
MAX_NODES_OF_THEORY = 5000
MAX_NODES_DRAWN = 1000
MODEL_SIZE = 20
EXPERIMENT_SIZE = 5
RUNS = 200
MAX_STEPS = 40_000
TOLERANCE = 0.01  # of a measured threshold
THRESHOLD_BUDGET = 10_000_000  # runs
THRESHOLD_BUDGET_OF_AGENTS = 100_000
MAX_TRACE_ROWS = 25_000_000
MAX_COUNT = 10**9  # of runs, and of steps
MAX_POINTS = 100_000
MAX_SEED = 2**64 - 1
MAX_FACTOR = 1e6  # of r, delta and cost: their product stays far from overflow
NEVER = 2.0**-53  # a smaller chance is below what a random float resolves
TRAPPING = 10  # δ · cost from which a mixed lattice may never reach fixation


class Capacity(NamedTuple):
    """The largest lattice and network that something takes."""

    side: int
    nodes: int
    edges: int = MAX_EDGES

    def admit(self, nodes: int, edges: int = 0) -> None:
        for count, most, what in ((nodes, self.nodes, "nodes"), (edges, self.edges, "edges")):
            if count > most:
                fits_kernel = nodes <= MAX_NODES and edges <= MAX_EDGES
                hint = "; a run or a sweep with the engine 'fast' takes it" if fits_kernel else ""
                raise InputError(f"it has {count:,} {what}, and the limit is {most:,}{hint}")


OF_KERNEL = Capacity(MAX_SIZE, MAX_NODES)
OF_AGENTS = Capacity(500, 250_000, 1_000_000)
OF_CHAIN = Capacity(5, 20)
OF_THEORY = Capacity(MAX_SIZE, MAX_NODES_OF_THEORY)
