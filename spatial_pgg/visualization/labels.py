"""The colours and words that figures, printed text and the page share."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ..parameters import SWEPT, parameter_names
from ..values.kinds import Parameter

# Okabe and Ito's palette, which stays distinct with every common kind of colour blindness.
COOPERATOR = "#0072B2"
DEFECTOR = "#E69F00"
CURVE_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def varying_columns(table: Any) -> list[str]:
    return [name for name in parameter_names(table) if table[name].nunique(dropna=False) > 1]


def describe(values: Mapping[Any, Any], names: Iterable[str]) -> str:
    """The named parameters in a few words, such as `5×5, Moore, w = 0.3`."""
    shown = {name: values[name] for name in names}
    if {"w_l", "w_r"} <= shown.keys() and shown["w_l"] == shown["w_r"]:
        shown = {"w" if name == "w_l" else name: x for name, x in shown.items() if name != "w_r"}
    phrases = [_describe_one(name, value) for name, value in shown.items()]
    return ", ".join(filter(None, phrases))


def _describe_one(name: str, value: Any) -> str:
    """A table's cell is empty where its parameter does not apply."""
    if name in SWEPT and (value is None or value != value):
        return "equal shares" if name == "w_l" else ""
    return _declaration_of(name).describe(value)


def _declaration_of(name: str) -> Parameter:
    """Of a user's own parameter, a table tells only the name."""
    return SWEPT.get(name) or Parameter(name=name, default=None)


def axis_title(name: str) -> str:
    if name not in SWEPT:
        return name
    symbol = "w = w_L = w_R" if name == "w" else SWEPT[name].symbol
    return f"{SWEPT[name].label} ${symbol}$" if symbol else SWEPT[name].label


def typeset(text: str) -> str:
    """For Matplotlib, which would take a user's dollar signs for mathematics."""
    return re.sub(r"\bw_[LR]\b", r"$\g<0>$", text.replace("$", r"\$"))
