"""Splitting many runs into samples, to count how often an interval covers the truth."""

from spatial_pgg.engines.interface import Outcomes


def samples_of(outcomes, runs):
    """Yield the outcomes in consecutive samples of that many runs."""
    measured = outcomes.measured
    for first in range(0, len(measured["cooperators"]), runs):
        yield Outcomes({name: values[first : first + runs] for name, values in measured.items()})
