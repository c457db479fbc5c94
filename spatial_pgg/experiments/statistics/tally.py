"""`Tally`, the sums over any number of runs from which ρ is estimated.

A tally takes the same memory however many runs it covers. Its sums are exact, so a table does not
depend on how its runs were split or ordered.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engines.interface import Outcomes
from ...errors import WorkError
from .survivors import count_survivors

# A block may have no more runs than this, because `exact_sum` adds a 35-bit number for each run and
# the total must fit a float's 53 bits.
MAX_BLOCK_RUNS = 2**17
SET_FIELDS = ("doubts", "findings")  # These fields are sets, so adding tallies takes their union.

# These measurements go into the tally's own fields. Any other goes into `totals`.
_FOR_ESTIMATES = frozenset(
    {"cooperators", "drift", "earlier_half", "later_half", "drawn_influence", "first_influence"}
)


@dataclass(frozen=True)
class Tally:
    """Sums over the runs of one point. The names of the fields are stored in a sweep's folder.

    A run's `count` is its number of cooperators at the end, or their mean over the window (the
    last `average_over` steps). Its `drift` is the expected effect of selection on the share of
    cooperators, summed over its updates. Its *luck* is the rest of the change in that share, which
    is due to chance. estimates.py uses both.
    """

    runs: int = 0
    fixed_c: int = 0  # runs that ended with only cooperators
    fixed_d: int = 0  # runs that ended with only defectors
    totals: Mapping[str, int | Fraction] = field(default_factory=dict)  # such as "steps"
    count: int | Fraction = 0
    count_squared: Fraction = Fraction(0)
    drift: Fraction = Fraction(0)
    drift_squared: Fraction = Fraction(0)
    count_times_drift: Fraction = Fraction(0)

    # The built-in code draws the initial strategies, and a user's model may then change them. These
    # sums weight each cooperator by its *influence*: its degree on a network, and 1 on the lattice.
    drawn: int = 0  # the cooperators' influence before the model's changes
    drawn_squared: Fraction = Fraction(0)
    moved: int = 0  # the cooperators' influence after those changes, minus `drawn`
    moved_times_drawn: Fraction = Fraction(0)
    doubts: frozenset[str] = frozenset()  # warnings for the model's author
    findings: frozenset[str] = frozenset()  # facts about the model; see ownership/findings.py

    # These fields are used only for a long-run share, that is, with a window or with mutation.
    mixed: int = 0  # runs whose `count` is above 0 and below the number of players
    shift: Fraction = Fraction(0)  # mean count in the window's later half minus its earlier half
    shift_squared: Fraction = Fraction(0)
    # These fields are used only for a user's game. Each kind has a tally in which its players stand
    # for the cooperators, so `fixed_c` counts the runs that it took over. Its drift is not known.
    of_kinds: Mapping[str, "Tally"] = field(default_factory=dict)
    survivors: Mapping[str, int] = field(default_factory=dict)  # runs by outcome, such as "C+D"

    @classmethod
    def of(cls, outcomes: Outcomes, sites: int, window: int = 1, mutates: bool = False) -> "Tally":
        """Return the tally of an engine's runs. Under mutation, no run counts as fixed."""
        measured = outcomes.measured
        if taken := (measured.keys() - _FOR_ESTIMATES) & {each.name for each in fields(cls)}:
            raise ValueError(
                f"a measurement cannot be named {min(taken)}, because Tally has such a field"
            )
        final = measured["cooperators"]
        count = run_results(outcomes, window)
        # A run's luck must not depend on the window, so the mean count's difference from the final
        # count is added to the drift.
        drift = measured["drift"] + (count - final) / sites
        is_level = window > 1 or mutates
        return cls(
            runs=len(final),
            fixed_c=0 if mutates else int(np.count_nonzero(final == sites)),
            fixed_d=0 if mutates else int(np.count_nonzero(final == 0)),
            totals={
                name: _total(values)
                for name, values in measured.items()
                if name not in _FOR_ESTIMATES
            },
            count=exact_sum(count) if is_level else int(final.sum()),
            count_squared=exact_sum(count**2),
            drift=exact_sum(drift),
            drift_squared=exact_sum(drift**2),
            count_times_drift=exact_sum(count * drift),
            mixed=int(np.count_nonzero((count > 0) & (count < sites))) if is_level else 0,
            doubts=outcomes.doubts,
            findings=outcomes.findings,
            **_sums_of_start(measured),
            **_sums_of_shift(measured, window),
        )

    def with_kinds(self, outcomes: Outcomes, sites: int, window: int, mutation: float) -> "Tally":
        """Return the tally with the sums for each kind of player in a user's game."""
        of_kinds, shares = {}, {}
        for name, measured in outcomes.of_kinds.items():
            alone = Outcomes(
                {
                    "cooperators": measured["count"],
                    "drift": np.zeros(self.runs),
                    "earlier_half": measured["earlier_half"],
                    "later_half": measured["later_half"],
                }
            )
            of_kinds[name] = Tally.of(alone, sites, window, mutates=mutation > 0)
            shares[name] = (run_results(alone, window) if mutation else measured["count"]) / sites
        return replace(self, of_kinds=of_kinds, survivors=count_survivors(shares, mutation))

    @property
    def unfixed(self) -> int:
        """The number of runs in which no strategy, or in a game no kind, took over."""
        if self.of_kinds:
            return self.runs - sum(kind.fixed_c for kind in self.of_kinds.values())
        return self.runs - self.fixed_c - self.fixed_d

    @property
    def steps(self) -> int:
        return int(self.totals.get("steps", 0))

    def mean(self, name: str) -> float:
        """Return the mean of a measurement in `totals`, or NaN unless every run measured it."""
        return float(self.totals[name] / self.runs) if name in self.totals else math.nan

    def __add__(self, other: "Tally") -> "Tally":
        if not self.runs or not other.runs:
            return self if self.runs else other
        names = vars(self).keys() - {"totals", "of_kinds", "survivors", *SET_FIELDS}
        sums = {name: getattr(self, name) + getattr(other, name) for name in names}
        unions = {name: getattr(self, name) | getattr(other, name) for name in SET_FIELDS}
        # Older stored runs may lack a measurement. A total over only some runs would mislead.
        totals = {
            name: total + other.totals[name]
            for name, total in self.totals.items()
            if name in other.totals
        }
        of_kinds = {name: kind + other.of_kinds[name] for name, kind in self.of_kinds.items()}
        survivors = dict(Counter(self.survivors) + Counter(other.survivors))
        return Tally(totals=totals, of_kinds=of_kinds, survivors=survivors, **sums, **unions)


def run_results(outcomes: Outcomes, window: int) -> NDArray[np.float64]:
    """Return each run's number of cooperators, averaged over the window."""
    measured = outcomes.measured
    if window == 1:
        return measured["cooperators"].astype(float)
    return (measured["earlier_half"] + measured["later_half"]) / window


def _sums_of_start(measured: Mapping[str, NDArray[Any]]) -> dict[str, Any]:
    """Return the fields that say how a user's model changed the initial strategies."""
    if "drawn_influence" not in measured:
        return {}
    drawn = measured["drawn_influence"]
    moved = measured["first_influence"] - drawn
    return {
        "drawn": int(drawn.sum()),
        "drawn_squared": exact_sum(drawn.astype(float) ** 2),
        "moved": int(moved.sum()),
        "moved_times_drawn": exact_sum(moved * drawn.astype(float)),
    }


def _sums_of_shift(measured: Mapping[str, NDArray[Any]], window: int) -> dict[str, Any]:
    """Return the fields that say how far the two halves of the window differ."""
    if window == 1:
        return {}
    earlier_steps = window // 2
    later_steps = window - earlier_steps
    shift = measured["later_half"] / later_steps - measured["earlier_half"] / earlier_steps
    return {"shift": exact_sum(shift), "shift_squared": exact_sum(shift**2)}


def _total(values: NDArray[Any]) -> int | Fraction:
    return exact_sum(values) if values.dtype.kind == "f" else int(values.sum())


def exact_sum(values: NDArray[np.float64]) -> Fraction:
    """Return the sum of the floats without any rounding.

    Each pass adds up the leading 35 bits of all the values as integers, and then removes them.
    """
    total = Fraction(0)
    while largest := float(np.abs(values).max(initial=0)):
        if not math.isfinite(largest):
            raise WorkError("the model gave a probability that is not finite; check its payoffs")
        unit = math.frexp(largest)[1] - 35
        leading = np.rint(np.ldexp(values, -unit))
        total += int(leading.sum()) * Fraction(2) ** unit
        values = values - np.ldexp(leading, unit)
    return total
