"""All that the estimates need from any number of runs, in constant memory.

The sums are exact, so a table does not depend on how its runs were split or ordered.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...engines.interface import Outcomes
from ...errors import WorkError

MOST_RUNS = 2**17  # summed at once: with the 35 bits of a pass, their sum fits a float's 53
SETS = ("doubts", "findings")  # a tally's fields that are no sums


@dataclass(frozen=True)
class Tally:
    """A run's `count` is its result, in cooperators; `drift` is its drift estimate less neutral."""

    runs: int = 0
    fixed_c: int = 0
    fixed_d: int = 0
    steps: int = 0
    count: int | Fraction = 0
    count_squared: Fraction = Fraction(0)
    drift: Fraction = Fraction(0)
    drift_squared: Fraction = Fraction(0)
    count_times_drift: Fraction = Fraction(0)
    # For a user's model: the cooperators drawn for the start, and those that it then added.
    drawn: int = 0
    drawn_squared: Fraction = Fraction(0)
    moved: int = 0
    moved_times_drawn: Fraction = Fraction(0)
    doubts: frozenset[str] = frozenset()
    findings: frozenset[str] = frozenset()
    # For a level: results strictly between 0 and 1; the window's later half less its earlier.
    mixed: int = 0
    shift: Fraction = Fraction(0)
    shift_squared: Fraction = Fraction(0)

    @classmethod
    def of(
        cls,
        sites: int,
        count: NDArray[np.int64],
        drift: NDArray[np.float64],
        steps: NDArray[np.int64],
        starts: tuple[NDArray[np.int64], NDArray[np.int64]] | None = None,
        doubts: frozenset[str] = frozenset(),
        findings: frozenset[str] = frozenset(),
    ) -> "Tally":
        drawn, began = starts or (count[:0], count[:0])
        return cls(
            runs=len(count),
            fixed_c=int(np.count_nonzero(count == sites)),
            fixed_d=int(np.count_nonzero(count == 0)),
            steps=int(steps.sum()),
            count=int(count.sum()),
            count_squared=exact_sum(count.astype(float) ** 2),
            drift=exact_sum(drift),
            drift_squared=exact_sum(drift**2),
            count_times_drift=exact_sum(count * drift),
            drawn=int(drawn.sum()),
            drawn_squared=exact_sum(drawn.astype(float) ** 2),
            moved=int((began - drawn).sum()),
            moved_times_drawn=exact_sum((began - drawn) * drawn.astype(float)),
            doubts=doubts,
            findings=findings,
        )

    def as_level(self, sites: int, outcomes: Outcomes, window: int, can_fix: bool) -> "Tally":
        """Of the same runs, with the mean over the window for a result. Their luck is unchanged."""
        count = means_of(outcomes, window)
        drift, shift = outcomes.drift + (count - outcomes.cooperators) / sites, count[:0]
        if window > 1 and outcomes.halves is not None:
            earlier, later = outcomes.halves.T
            shift = later / (window - window // 2) - earlier / (window // 2)
        return replace(
            self,
            fixed_c=self.fixed_c * can_fix,
            fixed_d=self.fixed_d * can_fix,
            count=exact_sum(count),
            count_squared=exact_sum(count**2),
            drift=exact_sum(drift),
            drift_squared=exact_sum(drift**2),
            count_times_drift=exact_sum(count * drift),
            mixed=int(np.count_nonzero((count > 0) & (count < sites))),
            shift=exact_sum(shift),
            shift_squared=exact_sum(shift**2),
        )

    def __add__(self, other: "Tally") -> "Tally":
        names = vars(self).keys() - set(SETS)
        sums = {name: getattr(self, name) + getattr(other, name) for name in names}
        unions = {name: getattr(self, name) | getattr(other, name) for name in SETS}
        return Tally(**sums, **unions)


def means_of(outcomes: Outcomes, window: int) -> NDArray[np.float64]:
    """Each run's cooperators, averaged over the window."""
    if window == 1 or outcomes.halves is None:
        return outcomes.cooperators.astype(float)
    return outcomes.halves.sum(axis=1) / window


def exact_sum(values: NDArray[np.float64]) -> Fraction:
    """Each pass sums the leading bits of all the values as whole numbers, and takes them off."""
    total = Fraction(0)
    while largest := float(np.abs(values).max(initial=0)):
        if not math.isfinite(largest):
            raise WorkError("the model gave a chance that is not a number; check its payoffs")
        unit = math.frexp(largest)[1] - 35
        leading = np.rint(np.ldexp(values, -unit))
        total += int(leading.sum()) * Fraction(2) ** unit
        values = values - np.ldexp(leading, unit)
    return total
