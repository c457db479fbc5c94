"""Save the results of sweeps and traces in folders, and read them back.

A sweep's *store* is the SQLite database in its folder. It holds the *plan* (the sweep's settings)
and every finished *block* (a range of runs at one set of parameter values). docs/formats.md
describes the files.
"""
