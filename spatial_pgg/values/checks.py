"""Check the numbers that a user gives."""

import secrets
from numbers import Integral, Real
from typing import Any

from ..errors import invalid_value
from .limits import MAX_SEED


def check_number(name: str, value: Any, low: float, high: float) -> float:
    """Return the value as a float, or raise InputError unless it is from `low` to `high`."""
    # NaN is rejected too, since every comparison with it is false.
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise invalid_value(name, value, f"a number from {low:,.10g} to {high:,.10g}")
    # Adding 0.0 turns -0.0 into 0.0. Runs are seeded from these values, so the two must not differ.
    return float(value) + 0.0


def check_whole(name: str, value: Any, low: int, high: int) -> int:
    """Return the value as an int, or raise InputError unless it is whole and within the limits."""
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or not low <= int(value) <= high:
        raise invalid_value(name, value, f"a whole number from {low:,} to {high:,}")
    return int(value)


def check_seed(seed: Any) -> int:
    """Return the checked seed. For None, draw a new one that is short enough to type."""
    return secrets.randbelow(10**9) if seed is None else check_whole("seed", seed, 0, MAX_SEED)
