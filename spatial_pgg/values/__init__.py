"""The types of value that a setting can have, with their limits and checks.

The command line imports these modules and `parameters` just to print its help. To keep that fast,
none of them imports NumPy at module level.
"""
