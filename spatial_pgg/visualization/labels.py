"""Colours and parameter labels that the figures, the printed text and the page share."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from ..parameters import SWEEPABLE, parameter_names
from ..values.declarations import Parameter
from ..values.kinds import Kinds

# These colours are Okabe and Ito's, which stay distinct with every common kind of colour blindness.
COOPERATOR_COLOR = "#0072B2"
DEFECTOR_COLOR = "#E69F00"
CURVE_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_FURTHER_KIND_COLORS = ("#009E73", "#CC79A7", "#333333", "#F0E442")
_TITLE_LETTERS_PER_INCH = 11


def kind_colors(kinds: Kinds) -> dict[str, str]:
    """Return the colour of each of a game's kinds, by name, in the order of a legend.

    The first cooperating kind and the first other kind have the colours of the paper's two.
    """
    return kinds.by_name([DEFECTOR_COLOR, COOPERATOR_COLOR, *_FURTHER_KIND_COLORS])


def kinds_of(table: Any) -> Kinds | None:
    """Return the kinds of player in a sweep's or a trace's table, or None unless it is a game's."""
    return Kinds.from_record(table.attrs.get("kinds"))


def unread_settings(table: Any) -> list[str]:
    """Return those of r, the cost and w_L that the table's game does not ask for."""
    return list(table.attrs.get("unread", ()))


def percent(share: float) -> str:
    """Return a percentage. Rounding never makes a kind seem to have died out or taken over."""
    if 0 < share < 0.001:
        return "< 0.1%"
    return "> 99.9%" if 0.999 < share < 1 else f"{share:.1%}"


def varying_columns(table: Any) -> list[str]:
    """Return the names of the parameter columns that have more than one value."""
    return [name for name in parameter_names(table) if table[name].nunique(dropna=False) > 1]


def fixed_columns(table: Any) -> list[str]:
    """Return the names of the parameters that a title lists: those with one value in all rows.

    A parameter that a game's function does not ask for is left out, since it has no effect.
    """
    left_out = {*varying_columns(table), *unread_settings(table)}
    return [name for name in parameter_names(table) if name not in left_out]


def describe(values: Mapping[Any, Any], names: Iterable[str]) -> str:
    """Return a short description of the named parameters, such as `5×5, Moore, w = 0.3`."""
    shown = {name: values[name] for name in names}
    if {"w_l", "w_r"} <= shown.keys() and shown["w_l"] == shown["w_r"]:
        shown = {"w" if name == "w_l" else name: x for name, x in shown.items() if name != "w_r"}
    phrases = [_describe_one(name, value) for name, value in shown.items()]
    return ", ".join(filter(None, phrases))


def _describe_one(name: str, value: Any) -> str:
    """Return a phrase for one parameter's value, or "" if the parameter does not apply.

    A table has an empty cell for a parameter that does not apply. The exception is `w_l`, where
    an empty cell means that a group's members get equal shares.
    """
    if name in SWEEPABLE and (value is None or value != value):
        return "equal shares" if name == "w_l" else ""
    return _declaration_of(name).describe(value if value == value else None)  # None became NaN.


def _declaration_of(name: str) -> Parameter:
    """Return a built-in parameter's declaration, or a minimal one for a user's parameter."""
    return SWEEPABLE.get(name) or Parameter(name=name, default=None)


def axis_title(name: str) -> str:
    """Return the axis label for a parameter, with its symbol in Matplotlib's mathtext."""
    if name not in SWEEPABLE:
        return name
    symbol = "w = w_L = w_R" if name == "w" else SWEEPABLE[name].symbol
    return f"{SWEEPABLE[name].label} ${symbol}$" if symbol else SWEEPABLE[name].label


def wrap_title(text: str, inches: float) -> str:
    """Break a list of parameters into lines of similar length that fit a figure's width.

    Lines break only after commas. Matplotlib's own wrapping would part a name from its value.
    """
    most = _TITLE_LETTERS_PER_INCH * inches
    width = min(most, len(text) / math.ceil(len(text) / most) + 12)
    glued = re.sub("(?<!,) ", "\xa0", text)
    lines = textwrap.fill(glued, int(width), break_long_words=False, break_on_hyphens=False)
    return lines.replace("\xa0", " ")


def typeset(text: str) -> str:
    """Prepare text for Matplotlib: escape dollar signs, and put w_L and w_R in mathtext."""
    return re.sub(r"\bw_[LR]\b", r"$\g<0>$", text.replace("$", r"\$"))
