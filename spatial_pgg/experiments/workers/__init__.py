"""Provide the workers that compute blocks of runs: threads, processes or a Dask cluster."""
