"""Prepares a user's subclass of `PublicGoodsModel` for use in experiments.

This package loads the class from a file, finds its parameters and defaults, hashes its code, sends
it to worker processes, and explains its errors. Start with `CustomModel` in description.py.
"""
