"""What a lesson's *tally* measures over many runs of each scene (a set of settings).

A tally shows one plain count or average for each scene, which a student could check by hand. It
does not use the estimate of ρ that a sweep gives, which has a statistical correction for chance.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

from scipy.special import stdtrit

from ....experiments.statistics.estimates import plain_estimate
from ....experiments.statistics.tally import Tally
from ....values.limits import DEFAULT_MAX_STEPS
from ...survivor_wording import agreeing_runs


class Bar(NamedTuple):
    """One scene's result, as a share from 0 to 1 with its 95% interval."""

    value: float
    low: float
    high: float
    basis: str  # what the share was computed from, such as "41 of 100"
    survivors: str = ""  # in a game, the kinds left in the counted runs, such as "C+D"


@dataclass(frozen=True)
class Quantity(ABC):
    """Something to measure in runs that last at most `steps` steps."""

    steps: int = DEFAULT_MAX_STEPS

    @property
    @abstractmethod
    def name(self) -> str:
        """The heading of the tally's chart."""

    @abstractmethod
    def bar(self, row: Any) -> Bar:
        """Return the result for one row of a sweep's table, which has at least two runs."""


class Wins(Quantity):
    name = "Runs won by cooperators"

    def bar(self, row: Any) -> Bar:
        return _counted(row.fixed_c, row.runs)


class BothSurvive(Quantity):
    @property
    def name(self) -> str:
        return f"Runs with both strategies left after {self.steps:,} steps"

    def bar(self, row: Any) -> Bar:
        return _counted(row.runs - row.fixed_c - row.fixed_d, row.runs)


class MeanShare(Quantity):
    @property
    def name(self) -> str:
        return f"Share of cooperators after {self.steps:,} steps"

    def bar(self, row: Any) -> Bar:
        mean = row.rho_plain
        half_width = float(stdtrit(row.runs - 1, 0.975)) * row.rho_plain_se
        low, high = max(mean - half_width, 0), min(mean + half_width, 1)
        return Bar(mean, low, high, f"mean of {row.runs:,} runs")


class Survivors(Quantity):
    """The commonest outcome of a game's runs. Its bar says which kinds were left."""

    @property
    def name(self) -> str:
        return f"Kinds most often left after {self.steps:,} steps"

    def bar(self, row: Any) -> Bar:
        bar = _counted(agreeing_runs(row), row.runs)
        return bar._replace(survivors=row.survivors)


def _counted(count: int, runs: int) -> Bar:
    """Return the bar for `count` runs out of `runs`, with Wilson's interval."""
    yes_or_no = Tally(runs=runs, fixed_c=count, fixed_d=runs - count, count=count)
    share = plain_estimate(yes_or_no, sites=1)
    return Bar(share.value, share.low, share.high, f"{count:,} of {runs:,}")
