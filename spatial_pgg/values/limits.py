"""Limits, and the defaults of settings that are no parameters of the model."""

MIN_SIZE = 3  # below it a player's neighbours coincide
MAX_SIZE = 2000
MAX_SIZE_OF_AGENTS = 500
MAX_SIZE_OF_CHAIN = 5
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
