"""How much work a run is likely to be."""

import math

from ..parameters import Parameters
from ..population import population_of, site_count
from ..population.starts import initial_share


def guessed_updates(point: Parameters, max_steps: int) -> float:
    """Roughly how long a run lasts without selection: the voter model's time to consensus."""
    share = initial_share(point)
    if point.mutation:
        return site_count(point) * max_steps
    if share in (0, 1) or point.w_r == 1:
        return 0
    entropy = -share * math.log(share) - (1 - share) * math.log1p(-share)
    steps = 0.35 * entropy * site_count(point) * math.log(site_count(point)) / (1 - point.w_r)
    return site_count(point) * min(max(steps, 1), max_steps)


def run_seconds(point: Parameters, max_steps: int, per_candidate: float, per_site: float) -> float:
    """From the seconds to weigh one candidate in an update, and to set up one site."""
    candidates = population_of(point).group_size * guessed_updates(point, max_steps)
    return per_candidate * candidates + per_site * site_count(point)
