"""Parse numbers, lists (`4,5`) and ranges (`4:6:0.25`) from a user's text.

The argument `name` is the name of the setting, which error messages show.
"""

import math
import re
from fractions import Fraction

from ..errors import InputError, invalid_value, short_repr
from ..values.limits import MAX_POINTS

_NUMBER = re.compile(r"[+-]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE](\+?\d\d?|-\d{1,3}))?", re.ASCII)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def reject_thousands_dots(name: str, text: str) -> None:
    """Raise InputError if a count is written like 10.000.

    10.000 means ten in some countries, and ten thousand in others.
    """
    if found := re.search(r"(?<![\d.])[1-9]\d{0,2}(\.\d{3})+(?![\d.eE])", text):
        digits = found[0].replace(".", "")
        raise InputError(
            f"{name} {short_repr(found[0])} is ambiguous; for thousands write {digits}"
        )


def parse_number(name: str, text: str) -> int | float:
    """Return the one number in the text, as an int if it is whole."""
    if not is_number(text):
        raise invalid_value(name, text, "one finite number, written like 1000 or 0.25")
    return _int_or_float(Fraction(text))


def parse_numbers(name: str, text: str) -> list[int | float]:
    """Return the values of comma-separated numbers and ranges. A range includes both ends."""
    values: list[int | float] = []
    for item in text.split(","):
        parts = [part.strip() for part in item.split(":")]
        if len(parts) not in (1, 3) or not all(map(is_number, parts)):
            raise invalid_value(
                name, text, "a finite number, a list like 4,5 or a range like 4:6:0.25"
            )
        if re.match(r"0\d", parts[0]):
            raise InputError(
                f"{name} {short_repr(text)} has a number with a leading zero; commas separate the"
                " items of a list, so write numbers like 5, 0.05 or 1000"
            )
        if len(parts) == 1:
            parts = [parts[0], parts[0], "1"]  # A single number is a range with one value.
        # Fractions are exact, so the last value of 0:0.3:0.1 equals float("0.3").
        first, last, step = map(Fraction, parts)
        if step <= 0 or last < first or (last - first) % step:
            raise invalid_value(
                name, item, "a rising range first:last:step, whose step divides last − first"
            )
        count = (last - first) // step + 1
        if len(values) + count > MAX_POINTS:
            raise InputError(f"{name} {short_repr(text)} has more than {MAX_POINTS:,} values")
        # The range is scaled to integers, which are much faster than fractions.
        scale = math.lcm(first.denominator, step.denominator)
        scaled_values = range(int(first * scale), int(last * scale) + 1, int(step * scale))
        values += [
            scaled / scale if scaled % scale else scaled // scale for scaled in scaled_values
        ]
    return values


def _int_or_float(number: Fraction) -> int | float:
    return int(number) if number.denominator == 1 else float(number)
