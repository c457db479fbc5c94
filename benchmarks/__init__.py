"""Benchmarks of speed and memory. docs/performance.md holds the results.

A speed is compared with a baseline that is timed in the same run, on the same machine.
"""
