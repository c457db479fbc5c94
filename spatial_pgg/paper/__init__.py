"""Recompute the figures and tables of Wang, Zhu and Szolnoki's paper, for `pgg reproduce`."""
