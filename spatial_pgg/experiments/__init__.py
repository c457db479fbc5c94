"""Run the model many times, and estimate ρ, the mean final share of cooperators.

The public functions are in sweep.py, trace.py and threshold.py. A sweep takes these steps:

- plan.py checks the settings and lists the *points*. A point is one set of parameter values.
- runner.py splits each point's runs into *blocks*, and sends the blocks to `workers/`.
- Each block comes back as a *tally*, a few sums over its runs, which `storage/` can save.
- `statistics/` turns each point's tally into an estimate with an interval.
- table.py puts the estimates into a table, with a row for each point.
"""
