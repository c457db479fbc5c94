"""The base classes and helpers behind agents.py and model.py, which hold only the rules.

This package keeps the counts of cooperators and the links between players up to date, checks what
a user's rules do, collects data, decides when a run ends, and hides differences between versions
of Mesa. Start with model.py and player.py in this package.
"""
