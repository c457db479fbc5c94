"""Finding by simulation the r at which ρ crosses its neutral value."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from tqdm.auto import tqdm

from ..engines import FAST
from ..errors import InputError
from ..parameters import FROZEN_NOTE, Parameters, linked_weights, parameters_among
from ..population.lattice import Lattice
from ..population.starts import initial_share, is_neutral
from ..theory.weak_selection import r_star_at
from ..values.checks import check_number, check_seed, check_whole
from ..values.limits import EXPERIMENT_SIZE, MAX_COUNT, MAX_STEPS, THRESHOLD_BUDGET, TOLERANCE
from .plan import Plan
from .runner import Ledger, run_missing
from .statistics.crossing import GENTLE, Crossing, Vector, fit_root, log_odds
from .table import estimate_of
from .workers.opening import open_pool
from .workers.pool import Pool

LARGEST_R = 1000.0
FIRST_RUNS = 50
SURE = 3.5  # standard errors, for a decision that the search never takes back
STRAIGHT = 0.3  # in log-odds; within it, the curve between two points is as good as a line
SHRINK = 2.5


@dataclass(frozen=True)
class Threshold:
    """The crossing `r` with its 95% interval; all three are NaN if none was found."""

    r: float
    low: float
    high: float
    r_star: float
    runs: int
    unfinished: int  # runs that reached max_steps
    seed: int
    converged: bool  # whether the interval is within the tolerance
    note: str  # if not, why not


def find_threshold(
    *,
    size: int | None = None,
    neighborhood: str = Parameters.neighborhood,
    w: float | None = None,
    w_l: float | None = None,
    w_r: float | None = None,
    delta: float = Parameters.delta,
    cost: float = Parameters.cost,
    initial: Any = Parameters.initial,
    tolerance: float = TOLERANCE,
    max_runs: int = THRESHOLD_BUDGET,
    max_steps: int = MAX_STEPS,
    seed: int | None = None,
    workers: int | None = 1,
    progress: bool = False,
) -> Threshold:
    """Add runs of the fast engine until the interval's half-width is under `tolerance`.

    It stops short, and says so in `note`, after `max_runs` runs in all, or if ρ stays on one side
    of neutral up to r = 1000. The formula's r* only says where to look first.
    """
    values = parameters_among(locals())
    point = Parameters.checked(default_size=EXPERIMENT_SIZE, **linked_weights(values))
    tolerance = check_number("tolerance", tolerance, 1e-6, 100)
    max_runs = check_whole("max_runs", max_runs, 2 * FIRST_RUNS, MAX_COUNT)
    max_steps = check_whole("max_steps", max_steps, 1, MAX_COUNT)
    plan = Plan((point,), FAST, FIRST_RUNS, max_steps, check_seed(seed))

    r_star = r_star_at(point)
    with (
        open_pool(FAST, workers) as pool,
        tqdm(unit=" runs", disable=not progress, leave=False) as bar,
    ):
        search = _Search(plan, pool, bar, tolerance, max_runs)
        if is_neutral(point):
            cause = FROZEN_NOTE if point.w_r == 1 else "Selection does not act here."
            found = Crossing(note=f"No crossing: ρ is neutral at every r. {cause}")
        else:
            found = search.run(r_star if r_star < LARGEST_R / 2 else Lattice.of(point).group_size)
    tallies = [done.tally for done in search.ledger.values()]
    return Threshold(
        r=found.r,
        low=found.low,
        high=found.high,
        r_star=r_star,
        runs=search.spent,
        unfinished=sum(tally.runs - tally.fixed_c - tally.fixed_d for tally in tallies),
        seed=plan.seed,
        converged=not found.note,
        note=found.note,
    )


class _Search:
    """Measures ρ at two values of r, and moves them in on the crossing as the runs allow.

    The answer comes from the last pair alone, whose runs are independent of how it was chosen.
    """

    def __init__(self, plan: Plan, pool: Pool, bar: Any, tolerance: float, budget: int) -> None:
        self.plan, self.pool, self.bar = plan, pool, bar
        self.tolerance, self.budget = tolerance, budget
        self.ledger: Ledger = {}
        self.spent = 0
        self.below, self.above = -math.inf, math.inf  # ρ is surely under and over neutral there

    def run(self, middle: float) -> Crossing:
        point = self.plan.points[0]
        gentle_reach = GENTLE / (point.delta * point.cost)
        reach, runs, best = 0.05 * middle, FIRST_RUNS, Crossing()
        while (affordable := self._affordable(pair := _pair(middle, reach), runs)) > 0:
            odds, se = self._measure(pair, affordable)
            sure = np.abs(odds) > SURE * se
            self.below = max([self.below, *pair[sure & (odds < 0)]])
            self.above = min([self.above, *pair[sure & (odds > 0)]])
            gentle = reach <= gentle_reach
            bent = not gentle or (np.abs(odds) - se).max() > STRAIGHT
            straight = not bent and np.abs(odds).max() <= 2 * STRAIGHT
            goal = reach / 4 if reach > 4 * self.tolerance else min(self.tolerance, reach)
            fit = fit_root(pair, odds, se, degree=1) if straight else None
            width = (fit.high - fit.low) / 2 if fit else math.inf
            if fit and not width > (best.high - best.low) / 2:
                best = fit

            if fit and width <= goal:
                if reach <= 4 * self.tolerance:
                    return fit
                closer = max(reach / SHRINK, 4 * self.tolerance)
                runs = max(FIRST_RUNS, math.ceil(runs * (4 * width / closer) ** 2))
                middle, reach = fit.r, closer
            elif 0 < self.above - self.below <= 2 * self.tolerance:
                return self._bracket()
            elif self.below >= LARGEST_R or self.above <= 0:
                side, end = ("below", self.below) if self.above > 0 else ("above", 0)
                return Crossing(
                    note=f"No crossing: ρ is {side} neutral at every r tried, to {end:g}."
                )
            elif sure.all() and (odds[0] * odds[1] > 0 or not straight):
                middle, reach = self._relocated(reach)
                runs = runs if straight else FIRST_RUNS
            elif sure.any() and bent and se.min() < np.abs(odds).max() / (2 * SURE):
                middle, reach = pair[np.argmin(sure)], reach / SHRINK  # one of the two is close
            else:
                growth = 1.1 * (width / goal) ** 2 if fit else 2
                runs = math.ceil(runs * min(max(growth, 1.2), 4))
            if not gentle:  # closer than need be, the two would take more runs to tell apart
                reach = max(reach, gentle_reach)
        if math.isnan(best.r) and math.isfinite(self.above - self.below):
            best = self._bracket()
        note = f"The budget of {self.budget:,} runs ended before the tolerance was reached."
        return best._replace(note=note)

    def _affordable(self, pair: Vector, runs: int) -> int:
        """The runs for each of the pair, cut to the budget; 0 once it is spent."""
        points = map(self.plan.points[0].at, pair)
        had = min(self.ledger[point].tally.runs if point in self.ledger else 0 for point in points)
        left = (self.budget - self.spent) // 2
        return min(runs, had + left) if left > 0 and had + left >= FIRST_RUNS else 0

    def _measure(self, pair: Vector, runs: int) -> tuple[Vector, Vector]:
        plan = replace(self.plan, points=tuple(map(self.plan.points[0].at, pair)), runs=runs)
        self.bar.set_description(f"r = {pair[0]:.4f} and {pair[1]:.4f}", refresh=False)
        for block in run_missing(plan, self.ledger, self.pool):
            self.spent += len(block.runs) if block else 0
            self.bar.update(len(block.runs) if block else 0)
        estimates = [estimate_of(plan, point, self.ledger[point].tally) for point in plan.points]
        rho, _, low, high = np.transpose(estimates)
        return log_odds(rho, low, high, initial_share(plan.points[0]))

    def _relocated(self, reach: float) -> tuple[float, float]:
        if self.below >= self.above:
            raise InputError(
                f"ρ is above neutral at r = {self.above:g} but below it at r = {self.below:g}, so"
                " there is no one threshold; a sweep shows the whole curve"
            )
        if math.isinf(self.above):
            return self.below + 3 * reach, 2 * reach
        if math.isinf(self.below):
            return max(self.above - 3 * reach, 0), 2 * reach
        return (self.below + self.above) / 2, (self.above - self.below) / 6

    def _bracket(self) -> Crossing:
        return Crossing(float(self.below + self.above) / 2, float(self.below), float(self.above))


def _pair(middle: float, reach: float) -> Vector:
    return max(middle - reach, 0) + np.array([0, 2 * reach])
