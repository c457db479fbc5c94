"""Choose the engine that makes the steps of the page's run, and the lattice sizes that suit it."""

from ....custom.description import CustomModel
from ....engines import FAST, MESA
from ....engines.interface import Engine
from ....ownership.edits import edits
from ....parameters import Parameters

# Above these sizes, the fast engine makes the steps instead of the Mesa agents, if it can.
MAX_SIZE_FOR_AGENTS = 20  # the side of a lattice
MAX_PAIRS_FOR_AGENTS = 6400  # a network's sum of squared degrees, a measure of a step's work
# A larger table of a game's earnings would stall the page at each move of a slider.
MAX_TABLE = 100_000

MAX_SIZE = 200  # the side of the largest lattice
# The largest lattice is smaller for a model that needs Mesa agents, which are pickled every frame.
MAX_CUSTOM_SIZE = 100


def needs_agents(model: CustomModel | None) -> bool:
    """Return whether only Mesa agents can run the model, in any population.

    That is so for a subclass. It is also so for a user's game if agents.py or model.py is edited.
    """
    return model is not None and not model.has_built_in_rules


def largest_size(model: CustomModel | None) -> int:
    return MAX_CUSTOM_SIZE if needs_agents(model) else MAX_SIZE


def fastest_engine(model: CustomModel | None, point: Parameters) -> Engine:
    """Return the fast engine if it can run the model in the point's population, and else Mesa."""
    is_too_large = model and model.tables and not model.tables.fits(point, MAX_TABLE)
    return MESA if needs_agents(model) or is_too_large else FAST


def engine_for_steps(model: CustomModel | None, point: Parameters) -> Engine:
    """Return the engine that makes the full steps of the page's run."""
    if point.network:
        is_small = (point.network.degrees**2).sum() <= MAX_PAIRS_FOR_AGENTS
    else:
        is_small = point.size <= MAX_SIZE_FOR_AGENTS
    # If agents.py is edited, even a small lesson uses the fast engine, to keep the paper's rules.
    return MESA if is_small and not edits() else fastest_engine(model, point)
