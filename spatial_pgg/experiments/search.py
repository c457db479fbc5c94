"""The search behind `find_threshold`, for the r at which ρ crosses its neutral value.

The neutral value is what ρ would be without selection. The *pair* is the two values of r that are
being measured, and its *gap* is the distance between them. The *bracket* is the range between the
largest r with ρ surely below neutral and the smallest r with ρ surely above it. The *crossing* is
the r that is sought. docs/estimates.md gives the method.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..population.selection_strength import strength
from .caveats import RESTS_ON_UNFINISHED
from .plan import Plan
from .runner import Ledger, run_missing
from .statistics.crossing import LINEAR_LIMIT, Crossing, Vector, fit_root, log_odds
from .table import make_table
from .workers.pool import Pool

LARGEST_R = 1000.0
FIRST_RUNS = 50  # the fewest runs for each value of r
# A ρ this many standard errors from neutral counts as surely above or below it. The search never
# revises that decision.
DECISIVE_ERRORS = 3.5
# Within this distance of neutral, in log-odds, ρ against r is close to a straight line.
STRAIGHT_LOG_ODDS = 0.3
SHRINK_FACTOR = 2.5  # Narrowing the pair divides its gap by this.


class Search:
    """A search that measures ρ at a pair of r values, and moves the pair towards the crossing.

    The crossing is estimated from a straight line through one pair, or else from the bracket.
    Earlier pairs are left out of the fit, because they steered the search and could bias the fit.

    `budget` is the most runs to make in all, and `bar` is a tqdm progress bar.
    """

    def __init__(self, plan: Plan, pool: Pool, bar: Any, tolerance: float, budget: int) -> None:
        self.plan = plan
        self.pool = pool
        self.bar = bar
        self.tolerance = tolerance
        self.budget = budget
        self.ledger: Ledger = {}
        self.spent = 0  # the number of runs made
        self._best = Crossing()
        self.notes: set[str] = set()
        self.unfinished_share = 0.0  # the share of the last pair's runs that did not finish
        self.below = -math.inf  # the largest r at which ρ is surely below neutral
        self.above = math.inf  # the smallest r at which ρ is surely above neutral

    def run(self, middle: float) -> Crossing:
        """Search from the first guess `middle`, and return the crossing.

        The pair is `middle` ± `half_gap`. Each round measures the pair, and then narrows it, moves
        it or adds runs. If the tolerance is not reached, the result's `note` says why.
        """
        point = self.plan.points[0]
        linear_half_gap = LINEAR_LIMIT / strength(point) if point.delta else math.inf
        half_gap = 0.05 * middle
        runs = FIRST_RUNS
        while True:
            pair = _pair_around(middle, half_gap)
            affordable = self._affordable_runs(pair, runs)
            if affordable <= 0:
                break
            odds, se = self._measure(pair, affordable)
            sure = np.abs(odds) > DECISIVE_ERRORS * se
            self.below = max([self.below, *pair[sure & (odds < 0)]])
            self.above = min([self.above, *pair[sure & (odds > 0)]])

            # Fit a line through the pair only if the curve there is nearly straight.
            is_too_wide = half_gap > linear_half_gap
            is_curved = is_too_wide or (np.abs(odds) - se).max() > STRAIGHT_LOG_ODDS
            is_straight = not is_curved and np.abs(odds).max() <= 2 * STRAIGHT_LOG_ODDS
            fit = fit_root(pair, odds, se, degree=1) if is_straight else None
            half_width = (fit.high - fit.low) / 2 if fit else math.inf
            best_half_width = (self._best.high - self._best.low) / 2
            if fit and (math.isnan(best_half_width) or half_width <= best_half_width):
                self._best = fit

            is_final_gap = half_gap <= 4 * self.tolerance
            goal = min(self.tolerance, half_gap) if is_final_gap else half_gap / 4
            if fit and half_width <= goal:
                if is_final_gap:
                    return fit
                # The fit is precise enough to centre a narrower pair on it.
                middle = fit.r
                half_gap = max(half_gap / SHRINK_FACTOR, 4 * self.tolerance)
                runs = max(FIRST_RUNS, math.ceil(runs * (4 * half_width / half_gap) ** 2))
            elif 0 < self.above - self.below <= 2 * self.tolerance:
                return self._bracket()
            elif self.below >= LARGEST_R or self.above <= 0:
                return self._no_crossing()
            elif sure.all() and (odds[0] * odds[1] > 0 or not is_straight):
                # The crossing is outside the pair, or the gap is too wide for a straight-line fit.
                middle, half_gap = self._relocate_pair(half_gap)
                if not is_straight:
                    runs = FIRST_RUNS
            elif sure.any() and is_curved and se.min() < np.abs(odds).max() / (2 * DECISIVE_ERRORS):
                # One r of the pair is much closer to the crossing, so make it the new middle.
                middle = pair[np.argmin(sure)]
                half_gap /= SHRINK_FACTOR
            else:
                # The measurements are too noisy to act on, so add runs.
                growth = 1.1 * (half_width / goal) ** 2 if fit else 2
                runs = math.ceil(runs * min(max(growth, 1.2), 4))
            # Narrow a wide pair only as far as a straight-line fit requires, because close values
            # of r take more runs to tell apart.
            if is_too_wide:
                half_gap = max(half_gap, linear_half_gap)
        note = f"The budget of {self.budget:,} runs ended before the tolerance was reached."
        return self.best_so_far()._replace(note=note)

    def best_so_far(self) -> Crossing:
        """Return the fit with the narrowest interval, or else the bracket, or else NaNs."""
        is_only_bracketed = math.isnan(self._best.r) and math.isfinite(self.above - self.below)
        return self._bracket() if is_only_bracketed else self._best

    def _affordable_runs(self, pair: Vector, runs: int) -> int:
        """Return `runs`, reduced to what the budget allows for each r of the pair, or 0 to stop."""
        points = map(self.plan.points[0].at, pair)
        had = min(self.ledger[point].tally.runs if point in self.ledger else 0 for point in points)
        left = (self.budget - self.spent) // 2
        if left <= 0 or had + left < FIRST_RUNS:
            return 0
        return min(runs, had + left)

    def _measure(self, pair: Vector, runs: int) -> tuple[Vector, Vector]:
        """Make runs until each r of the pair has `runs`, and return `log_odds` of the results."""
        plan = replace(self.plan, points=tuple(map(self.plan.points[0].at, pair)), runs=runs)
        self.bar.set_description(f"r = {pair[0]:.4f} and {pair[1]:.4f}", refresh=False)
        for block in run_missing(plan, self.ledger, self.pool):
            new_runs = len(block.runs) if block else 0
            self.spent += new_runs
            self.bar.update(new_runs)
        table = make_table(plan, self.ledger)
        self.notes.update(set(table.attrs["notes"]) - {RESTS_ON_UNFINISHED})
        self.unfinished_share = table.unfinished.sum() / table.runs.sum()
        if table.rho_neutral.isna().any():
            raise InputError(
                "this model's neutral value is not known from this start, so no crossing can be"
                " found; use a random start, or compare sweeps with and without selection"
            )
        if table.rho_neutral.isin((0, 1)).any():
            raise InputError(
                "all players start with the same strategy, so ρ cannot cross its neutral value"
            )
        return log_odds(table)

    def _relocate_pair(self, half_gap: float) -> tuple[float, float]:
        """Return a new middle and half gap, chosen from the bounds `below` and `above`.

        If only one bound is known, the pair moves on past that bound and doubles its gap.
        """
        if self.below >= self.above:
            raise InputError(
                f"ρ is above neutral at r = {self.above:g} but below it at r = {self.below:g}, so"
                " there is no single threshold; a sweep shows the whole curve"
            )
        if math.isinf(self.above):
            return self.below + 3 * half_gap, 2 * half_gap
        if math.isinf(self.below):
            return max(self.above - 3 * half_gap, 0), 2 * half_gap
        return (self.below + self.above) / 2, (self.above - self.below) / 6

    def _no_crossing(self) -> Crossing:
        side, end = ("below", self.below) if self.above > 0 else ("above", 0)
        return Crossing(
            note=f"No crossing: ρ is {side} neutral at every r tried, as far as r = {end:g}."
            " The search assumes that ρ rises with r; if it may fall, use a sweep."
        )

    def _bracket(self) -> Crossing:
        """Return the two known bounds as the crossing's interval, with their midpoint as r."""
        return Crossing(float(self.below + self.above) / 2, float(self.below), float(self.above))


def _pair_around(middle: float, half_gap: float) -> Vector:
    """Return `middle` ± `half_gap`, shifted up if the lower value would be negative."""
    return max(middle - half_gap, 0) + np.array([0, 2 * half_gap])
