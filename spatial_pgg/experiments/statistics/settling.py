"""Check whether a level (a long-run share of cooperators) has settled, and if not, say why.

Runs can agree with each other and still be far from the long-run value. A population is on a
strategy's *side* while most players use that strategy. Under rare mutation, a small population
stays on one side and only seldom *visits* the other. Without selection it changes side at the rate
of mutation, whatever its size or network, so the time scale here is 1/mutation steps.

The *window* is the last steps of a run, over which the level is averaged. docs/estimates.md gives
the reasoning and the measured error rates.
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

# If the initial state shifts the level by less than this, that effect is ignored.
NEGLIGIBLE_EFFECT = 1e-6
# At this mutation rate or above, a visit to the other side is as brief as any other fluctuation.
RARE_MUTATION = 0.05
# A level this close to 0 or 1 may depend strongly on a few visits to the other side.
ONE_SIDED = 0.2
# If selection may keep mutants from taking over, settling is assumed to be this many times slower.
SLOWDOWN = 4
# This many players make a large population. A takeover against selection becomes exponentially
# rarer as the population grows.
MANY_PLAYERS = 100
# Runs agree if their standard deviation is below this fraction of the rarer strategy's share.
SMALL_SPREAD = 0.2
# A strategy with at least this share is assumed to live in clusters, not just as lone mutants.
ESTABLISHED_SHARE = 0.1
# The window must be at least this fraction of the run for a trend to show between its halves.
MIN_WINDOW_FOR_TREND = 0.1


class UnsettledReason(Enum):
    """A reason why a level has not settled. Its value is the end of the note for the user."""

    TREND = (
        "the two halves of the last {window:,} steps differ by more than chance allows. Raise"
        " max_steps."
    )
    START = (
        "the results may still depend on the initial state. Raise max_steps: its effect takes"
        " several times 1/mutation steps to fade, and longer under strong selection."
    )
    FEW_VISITS = (
        "one strategy dominates, and the runs are too short or too few to show how often the other"
        " takes over. Raise runs, or average_over and max_steps, until runs × average_over ×"
        f" mutation × the rarer strategy's share is {2 * FEW_RUNS} or more."
    )


def notes_on_unsettled(reasons: Sequence[set[UnsettledReason]], window: int) -> Iterator[str]:
    """Yield a note for each reason that occurs, given the reasons for each point of a table."""
    for reason in UnsettledReason:
        if count := sum(reason in each for each in reasons):
            yield (
                f"The runs have not settled at {count} of {len(reasons)} points (see the column"
                f" 'settled'): {reason.value.format(window=window)}"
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
        # Without selection the level is known exactly, and its long-run value is 1/2.
        if self.level.se == 0:
            is_at_half = abs(self.level.value - 0.5) <= NEGLIGIBLE_EFFECT
            return set() if is_at_half else {UnsettledReason.START}
        if self._selection_sets_the_pace():
            return set()
        # Half the distance to the interval's farther end is about one standard error.
        tolerance = max(self.level.high - self.level.value, self.level.value - self.level.low) / 2
        errors = {
            UnsettledReason.START: self._bias_from_start(),
            UnsettledReason.FEW_VISITS: self._effect_of_one_more_visit(),
        }
        return {reason for reason, error in errors.items() if error > tolerance}

    def _selection_sets_the_pace(self) -> bool:
        """Return whether selection, not the wait for mutants, governs how fast the level settles.

        That is assumed if the population is large, the runs agree closely, both strategies have
        been common, and the window is long enough for its halves to show any trend.
        """
        return (
            self.sites >= MANY_PLAYERS
            and math.sqrt(self._variance) < SMALL_SPREAD * self._rarer_share
            and max(self._rarer_share, self._rarer_at_start) >= ESTABLISHED_SHARE
            and self._would_show_a_trend
            and not self._halves_are_correlated()
        )

    def _bias_from_start(self) -> float:
        """Estimate how far the level is from its long-run value because of the initial state."""
        left = start_effect_left(
            self._rate_of_forgetting(), self.sites, self.max_steps, self.window
        )

        def remaining_bias(distance_moved: float) -> float:
            """Return how much farther the level will move, if it has moved `distance_moved`.

            The level is a share, so its whole move is capped at 1.
            """
            if not distance_moved:
                return 0.0
            return left * distance_moved / max(1 - left, distance_moved)

        lingering = remaining_bias(abs(self.start - self.level.value))
        if self._would_show_a_trend:
            # If all runs are slow to leave the start, the halves differ, which `levels.has_trend`
            # detects. If only some are slow, they add variance, so the variance limits the bias.
            lingering = min(lingering, self._variance * self._independent_samples)
        # Each run soon reaches one side, but the fraction of runs on each side may not yet have
        # its long-run value.
        return max(lingering, remaining_bias(min(self.level.high, 1 - self.level.low, 0.5)))

    def _rate_of_forgetting(self) -> float:
        """Return the rate, per step, at which the effect of the start decays.

        This is the mutation rate, or less if the runs suggest that selection slows the decay.
        """
        share = self.level.value
        # Results of only 0 or 1 would have the variance share × (1 − share). More than half of that
        # suggests that each run kept to one side.
        are_split = self._variance > share * (1 - share) / 2
        have_stayed = self._are_waiting_for_mutants and self._rarer_at_start < ESTABLISHED_SHARE
        rate = self.mutation / SLOWDOWN if are_split or have_stayed else self.mutation
        if self.window > 1 and (are_split or self._halves_are_correlated()):
            # A run's shift is the difference in share between its window's halves. On average, a
            # change of side at a random time adds 1/3 to the sum of the squared shifts.
            # One extra change is counted, because a short window may show none. A run is expected
            # to change side 2 × variance × rate times per step, which is solved for the rate.
            changes = 3 * self._squared_shift * self.tally.runs + 1
            rate = min(rate, changes / (2 * self._variance * self.tally.runs * self.window))
        return rate

    def _effect_of_one_more_visit(self) -> float:
        """Return how far one more visit to the rarer side would move the level.

        Return 0 if such visits are not rare, or if the rarer strategy's share is so large that the
        runs must have made several visits already.
        """
        visit = 1 / (self.tally.runs * self._independent_samples)
        if self._are_waiting_for_mutants and self._rarer_share < FEW_RUNS * visit:
            return visit
        return 0.0

    def _halves_are_correlated(self) -> bool:
        """Return whether the two halves of a run's window are clearly correlated.

        If the halves were independent, their sum would vary as much as their difference. This is an
        F test, at 5%, of whether the sum varies more than twice as much as the difference.
        """
        runs = self.tally.runs
        return bool(4 * self._variance > 2 * fdtri(runs - 1, runs, 0.95) * self._squared_shift)

    @property
    def _are_waiting_for_mutants(self) -> bool:
        """Whether the runs mostly stay on one side, with fewer than one new mutant per step."""
        are_mutants_rare = self.mutation < RARE_MUTATION and self.sites * self.mutation / 2 < 1
        return are_mutants_rare and self._rarer_share <= ONE_SIDED

    @property
    def _would_show_a_trend(self) -> bool:
        """Whether the window is long enough for a trend to show between its halves."""
        return self.window >= max(2, MIN_WINDOW_FOR_TREND * self.max_steps)

    @property
    def _independent_samples(self) -> float:
        """How many independent observations one run's window is worth, without selection."""
        return 1 + self.mutation * self.window / 2

    @property
    def _rarer_at_start(self) -> float:
        """The starting share of the strategy that is the rarer one in the window."""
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
        """The mean square of the difference in share between the window's two halves."""
        return float(self.tally.shift_squared / self.tally.runs / self.sites**2)
