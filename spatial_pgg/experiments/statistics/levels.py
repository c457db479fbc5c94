"""Estimate a *level*, the long-run share of cooperators where strategies coexist or mutate.

Each run gives one value: its mean share over the *window*, which is its last `average_over` steps.
"""

import math
from fractions import Fraction

import pandas as pd
from scipy.special import stdtrit

from .estimates import Estimate, plain_average, plain_estimate
from .tally import Tally

FALSE_ALARM = 0.01  # the chance that `has_trend` wrongly flags any point of a table


def level_estimate(tally: Tally, sites: int) -> Estimate:
    """Return the mean of the runs' values, with a 95% interval.

    Steps within a run are not independent, so each run counts as one observation.
    """
    share, se = plain_average(tally, sites)
    # If any value is 0 or 1, or all are equal, `plain_estimate` chooses a suitable interval.
    if tally.mixed < tally.runs or not se > 0:
        return plain_estimate(tally, sites)
    half_width = float(stdtrit(tally.runs - 1, 0.975)) * se
    return Estimate(share, se, max(0.0, share - half_width), min(1.0, share + half_width))


def has_trend(tally: Tally, tests: int) -> bool:
    """Return whether the two halves of the window differ by more than chance allows.

    `tests` is the number of points that are tested. `FALSE_ALARM` is divided among them.
    """
    if tally.runs < 2 or not tally.shift:
        return False
    squares = tally.shift_squared - Fraction(tally.shift**2, tally.runs)
    se = math.sqrt(max(float(squares), 0) / (tally.runs - 1) / tally.runs)
    critical_t = -stdtrit(tally.runs - 1, FALSE_ALARM / tests / 2)
    return abs(tally.shift / tally.runs) > critical_t * se


def transitions(curve: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Return the ranges of r in which cooperators appear and in which defectors vanish.

    `curve` holds rows of a table in order of r. A strategy counts as absent where it died out in
    every run. The result is empty if the strategies never coexist.
    """
    curve = curve[curve.runs > 0]
    if not curve.coexisting.any():
        return {}
    r = curve.r.tolist()
    found = {}
    leading_all_d = (curve.fixed_d == curve.runs).cummin().sum()
    if 0 < leading_all_d < len(r):
        found["cooperators appear"] = r[leading_all_d - 1], r[leading_all_d]
    trailing_all_c = (curve.fixed_c == curve.runs)[::-1].cummin().sum()
    if 0 < trailing_all_c < len(r):
        found["defectors vanish"] = r[-trailing_all_c - 1], r[-trailing_all_c]
    return found


def start_effect_left(mutation: float, sites: int, max_steps: int, window: int) -> float:
    """Return the fraction of the initial state's effect that remains during the window.

    Without selection, mutation makes the expected share's distance from 1/2 decay exponentially.
    The result is the remaining fraction of that distance, averaged over the window.
    """
    decay = sites * math.log1p(-mutation / sites)  # the logarithm of the fraction left after a step
    if decay == 0:
        return 1.0
    first = math.exp(decay * (max_steps - window + 1))
    return first * math.expm1(decay * window) / math.expm1(decay) / window
