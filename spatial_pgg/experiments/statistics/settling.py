"""Reasons to distrust the interval of a level, and the notes that say what to raise.

Under rare mutation a small population sits with one side and seldom changes over. Without
selection it does so at the rate of mutation, whatever its size or network, so 1/mutation steps
are the yardstick here. docs/estimates.md gives the reasoning and the measured error rates.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from scipy.special import fdtri

from .estimates import FEW_RUNS, Estimate, plain_average
from .levels import start_effect_left
from .tally import Tally

NEGLIGIBLE_EFFECT = 1e-6  # of a start, under mutation
RARE_MUTATION = 0.05  # from here on, a visit to the other side is as brief as any other swing
ONE_SIDED = 0.2  # a level this close to 0 or 1 may owe much to a few such visits
SLOWDOWN = 4  # allowed for where selection may hold each side against the other's mutants
MANY_PLAYERS = (
    100  # players; a takeover against selection gets exponentially rarer with their number
)
SMALL_SPREAD = 0.2  # runs agree if their standard deviation is below this part of the rarer share
ESTABLISHED_SHARE = (
    0.1  # a strategy this common has been tried in groups, and not only as lone mutants
)
MIN_WINDOW_FOR_TREND = 0.1  # of a run; the halves of a shorter window would hide a trend


class UnsettledReason(Enum):
    """A reason why a level is not settled, as the end of its note."""

    TREND = "the two halves of the last {window:,} steps differ beyond noise. Raise max_steps."
    START = (
        "they may still remember their start. Raise max_steps: forgetting takes several times"
        " 1/mutation steps, and longer under strong selection."
    )
    FEW_VISITS = (
        "they sit with one side, and are too short or too few to show how often the other takes"
        " over. Raise runs, or average_over and max_steps, until runs × average_over × mutation ×"
        f" the rarer strategy's share is {2 * FEW_RUNS} or more."
    )


def notes_on_unsettled(reasons: Sequence[set[UnsettledReason]], window: int) -> Iterator[str]:
    """Yield a note for each doubt that occurs, given the doubts of every row of a table."""
    for reason in UnsettledReason:
        if count := sum(reason in each for each in reasons):
            yield (
                f"The runs have not settled at {count} of {len(reasons)} points, marked in the"
                f" column settled: {reason.value.format(window=window)}"
            )


@dataclass(frozen=True)
class MutatingRuns:
    """Two or more runs of one point with mutation, and the level that was estimated from them."""

    tally: Tally
    level: Estimate
    sites: int
    mutation: float
    start: float  # the expected share of cooperators at step 0
    max_steps: int
    window: int

    def unsettled_reasons(self) -> set[UnsettledReason]:
        """Return the reasons, other than a trend in the window, to distrust the interval."""
        if self.level.se == 0:  # The level is known without runs, and in the long run is 1/2.
            return (
                {UnsettledReason.START}
                if abs(self.level.value - 0.5) > NEGLIGIBLE_EFFECT
                else set()
            )
        if self._selection_sets_the_pace():
            return set()
        # An error of half the interval's longer arm is about one standard error.
        tolerance = max(self.level.high - self.level.value, self.level.value - self.level.low) / 2
        errors = {
            UnsettledReason.START: self._bias_from_start(),
            UnsettledReason.FEW_VISITS: self._effect_of_one_more_visit(),
        }
        return {reason for reason, error in errors.items() if error > tolerance}

    def _selection_sets_the_pace(self) -> bool:
        """Return whether the runs show that selection, and not the wait for mutants, sets the pace.

        The population is large, the runs agree closely, both strategies have had their chance,
        and the window is long enough for its halves to show a trend if there is one.
        """
        return (
            self.sites >= MANY_PLAYERS
            and math.sqrt(self._variance) < SMALL_SPREAD * self._rarer_share
            and max(self._rarer_share, self._rarer_at_start) >= ESTABLISHED_SHARE
            and self._would_show_a_trend
            and not self._halves_are_correlated()
        )

    def _bias_from_start(self) -> float:
        """Return how far the start may still hold the level from its long-run value."""
        left = start_effect_left(
            self._rate_of_forgetting(), self.sites, self.max_steps, self.window
        )

        def remaining_bias(distance_moved: float) -> float:
            """Return the distance still to go. The whole way is at most 1 long."""
            if not distance_moved:
                return 0.0
            return left * distance_moved / max(1 - left, distance_moved)

        lingering = remaining_bias(abs(self.start - self.level.value))
        if self._would_show_a_trend:
            # If all runs linger alike, the halves differ. If only some do, they add variance.
            lingering = min(lingering, self._variance * self._independent_samples)
        # Runs soon fall to one side or the other, which need not be in the long run's proportions.
        return max(lingering, remaining_bias(min(self.level.high, 1 - self.level.low, 0.5)))

    def _rate_of_forgetting(self) -> float:
        """Return the neutral rate a step, or a lower one if the runs give cause."""
        share = self.level.value
        # Runs that differ half as much as coins do have each kept to one side or the other.
        are_split = self._variance > share * (1 - share) / 2
        have_stayed = self._are_waiting_for_mutants and self._rarer_at_start < ESTABLISHED_SHARE
        rate = self.mutation / SLOWDOWN if are_split or have_stayed else self.mutation
        if self.window > 1 and (are_split or self._halves_are_correlated()):
            # A change of side at a random time adds 1/3 to the squared shifts. We add one change,
            # because a short window may show none. Changes come at 2 × variance × rate a step.
            changes = 3 * self._squared_shift * self.tally.runs + 1
            rate = min(rate, changes / (2 * self._variance * self.tally.runs * self.window))
        return rate

    def _effect_of_one_more_visit(self) -> float:
        """Return how far one more visit to the rarer side would move the level.

        It is 0 where such visits are not rare, or where the level is already worth several.
        """
        visit = 1 / (self.tally.runs * self._independent_samples)
        return (
            visit if self._are_waiting_for_mutants and self._rarer_share < FEW_RUNS * visit else 0.0
        )

    def _halves_are_correlated(self) -> bool:
        """Return whether a run's two halves are clearly more alike than those of different runs.

        The sum of independent halves varies as much as their difference. This is an F test, at
        5%, of whether it varies more than twice as much.
        """
        runs = self.tally.runs
        return bool(4 * self._variance > 2 * fdtri(runs - 1, runs, 0.95) * self._squared_shift)

    @property
    def _are_waiting_for_mutants(self) -> bool:
        """Whether the runs mostly sit with one side, and less than one mutant comes in a step."""
        are_mutants_rare = self.mutation < RARE_MUTATION and self.sites * self.mutation / 2 < 1
        return are_mutants_rare and self._rarer_share <= ONE_SIDED

    @property
    def _would_show_a_trend(self) -> bool:
        return self.window >= max(2, MIN_WINDOW_FOR_TREND * self.max_steps)

    @property
    def _independent_samples(self) -> float:
        """The independent looks at the population that a window is worth without selection."""
        return 1 + self.mutation * self.window / 2

    @property
    def _rarer_at_start(self) -> float:
        """The share at the start of the strategy that is now the rarer."""
        return self.start if self.level.value < 0.5 else 1 - self.start

    @property
    def _rarer_share(self) -> float:
        return min(self.level.value, 1 - self.level.value)

    @cached_property
    def _variance(self) -> float:
        """The variance of the runs' mean shares."""
        _, se = plain_average(self.tally, self.sites)
        return se**2 * self.tally.runs

    @property
    def _squared_shift(self) -> float:
        """The mean square of the later half's share less the earlier half's."""
        return float(self.tally.shift_squared / self.tally.runs / self.sites**2)
