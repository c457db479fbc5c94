"""`exact_fixation`: computes ρ without sampling, by solving the model's Markov chain.

ρ is the chance that the chain ends with all players cooperating. A *class* is a set of states that
are equal up to a symmetry, and a site's *code* is its strategy or its kind; see chain.py.
"""

import threading
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ..docstrings import with_shared_arguments
from ..errors import WorkError
from ..files.networks import with_network
from ..ownership.edits import notes_on_ignored_edits
from ..parameters import Parameters
from ..population import population_of
from ..population.starts import (
    given_start,
    has_random_single_cooperator,
    initial_shares,
    is_neutral,
    neutral_share,
)
from ..values.limits import EXACT_CAPACITY, EXPERIMENT_SIZE
from .chain import Chain, LogFitness, papers_log_fitness
from .fixation import fixation_chances
from .solving import Vector
from .stationary import stationary_shares

_building = threading.Lock()  # a large chain should not be built by every thread at once
_chain = lru_cache(maxsize=6)(Chain.build)


@with_shared_arguments
def exact_fixation(
    *,
    size: int | None = None,
    neighborhood: str | None = None,
    r: float = Parameters.r,
    w_l: float | None = None,
    w_r: float = Parameters.w_r,
    delta: float = Parameters.delta,
    cost: float = Parameters.cost,
    initial: Any = Parameters.initial,
    network: Any = None,
    rule: str = Parameters.rule,
    income: str = Parameters.income,
    mutation: float = Parameters.mutation,
) -> float:
    """Return ρ, the chance that cooperators take over, from the exact Markov chain.

    This is what a sweep would give with infinitely many runs that are never cut short. It accepts
    a lattice of up to 5×5 or a network of up to 20 nodes, and selection need not be weak. Each
    parameter takes one value, not a list.
    At `w_r=1` nobody changes strategy, and ρ is the starting share of cooperators.

    Args:
        mutation: The chance that a drawn player picks a strategy at random instead of copying.
            Above 0, neither strategy takes over, and the long-run share of cooperators is returned.
            Default: 0.

    Returns:
        ρ as a float, correct to within 1e-9.

    Raises:
        ValueError: If an argument is invalid, or the population is too large.
        RuntimeError: If the solver cannot prove that accuracy, as under very strong selection.

    Example:
        >>> round(exact_fixation(size=4, r=8, delta=0.1), 4)
        0.572
    """
    values = with_network(locals(), EXACT_CAPACITY)
    for note in notes_on_ignored_edits("exact"):
        warnings.warn(note, stacklevel=2)
    return exact_rho(Parameters.checked(default_size=EXPERIMENT_SIZE, **values))


def exact_rho(point: Parameters, on_iteration: Callable[[], None] = lambda: None) -> float:
    """Return `exact_fixation` at a point. `on_iteration` may raise an error to stop the solver."""
    _check_point(point)
    if is_neutral(point):
        return 0.5 if point.mutation else neutral_share(point)
    return float(exact_shares(point, papers_log_fitness(point), on_iteration)[1])


def exact_shares(
    point: Parameters, fitness: LogFitness, on_iteration: Callable[[], None]
) -> Vector:
    """Return each code's chance of taking over, or under mutation its long-run share."""
    _check_point(point)
    base = len(point.code_strategies)
    if point.w_r == 1:
        return np.full(base, 1 / base) if point.mutation else initial_shares(point)
    with _building:
        chain = _chain(population_of(point), base)
    log_switches = chain.log_switch_chances(point, fitness)
    if point.mutation:
        shares = stationary_shares(chain, log_switches, point.mutation, on_iteration)
    else:
        shares = fixation_chances(chain, log_switches, _start_chances(chain, point), on_iteration)
    if shares is None:
        remedy = "raise mutation, lower delta" if point.mutation else "lower delta"
        raise WorkError(
            f"the exact chain did not converge at r = {point.r:g}, delta = {point.delta:g}, because"
            " the population leaves some of its states too rarely for an accurate answer;"
            f" {remedy}, or use the engine 'fast'"
        )
    # Code 0 gets what the others leave. If it is absent at the start, that is only rounding error.
    is_absent = not point.mutation and initial_shares(point)[0] == 0
    return np.append(0.0 if is_absent else max(0.0, 1 - shares.sum()), shares)


def _check_point(point: Parameters) -> None:
    point.check_without_agents("the exact chain")
    degrees = np.diff(population_of(point).adjacency.indptr)
    point.update_rule.check_pace(set(degrees.tolist()), point.w_r)


def _start_chances(chain: Chain, point: Parameters) -> Vector:
    """Return the probability that a run starts in each class."""
    if (given := given_start(point)) is not None:
        starts = given.reshape(1, -1)
    elif has_random_single_cooperator(point):
        starts = np.eye(chain.sites, dtype=np.uint8)
    else:
        return chain.chances_at_random(initial_shares(point))
    classes = list(map(chain.class_of, starts))
    return np.bincount(classes, minlength=len(chain.states)) / len(classes)
