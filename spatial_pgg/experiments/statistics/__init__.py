"""Turn the results of runs into estimates of ρ, their intervals, and crossings.

docs/estimates.md explains the methods.
"""
