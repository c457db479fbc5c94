"""Turn the results of runs into estimates of ρ, their intervals, and crossings.

A *crossing* is the r at which ρ equals its value without selection. docs/estimates.md explains the
methods.
"""
