"""The kinds of value that a setting can have, with their limits and checks.

The command's help reads these modules and `parameters`, so none of them imports NumPy at its top.
"""
