"""Rough estimates of how long a run will take, for sizing blocks of runs and predicting a wait."""

import math

from ..parameters import Parameters
from ..population import population_of, site_count
from ..population.starts import initial_shares


def guessed_updates(point: Parameters, max_steps: int) -> float:
    """Return roughly how many updates a run makes without selection.

    This is the time that random copying (the voter model) takes to leave only one strategy, capped
    at `max_steps` steps. With mutation, a run uses all its steps.
    """
    shares = [share for share in initial_shares(point) if share]
    if point.mutation:
        return site_count(point) * max_steps
    if len(shares) == 1 or point.w_r == 1:
        return 0
    entropy = -sum(share * math.log(share) for share in shares)
    steps = 0.35 * entropy * site_count(point) * math.log(site_count(point)) / (1 - point.w_r)
    return site_count(point) * min(max(steps, 1), max_steps)


def run_seconds(point: Parameters, max_steps: int, per_candidate: float, per_site: float) -> float:
    """Return roughly how many seconds one run takes.

    `per_candidate` is the seconds to weigh one player who could be copied in an update, and
    `per_site` is the seconds to set up one site.
    """
    candidates = population_of(point).group_size * guessed_updates(point, max_steps)
    return per_candidate * candidates + per_site * site_count(point)
