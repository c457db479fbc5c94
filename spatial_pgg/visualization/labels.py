"""The colours and words that figures, printed text and the page share."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..parameters import DECLARED, SWEPT

# Okabe and Ito's palette, which stays distinct with every common kind of colour blindness.
COOPERATOR, DEFECTOR = "#0072B2", "#E69F00"
CURVE_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def varying(table: Any) -> list[str]:
    return [name for name in DECLARED if table[name].nunique() > 1]


def describe(values: Mapping[Any, Any], names: Iterable[str]) -> str:
    """The named parameters in a few words, such as `5×5, Moore, w = 0.3`."""
    shown = {name: values[name] for name in names}
    if "w_l" in shown and shown["w_l"] == shown.get("w_r"):
        shown = {"w" if name == "w_l" else name: x for name, x in shown.items() if name != "w_r"}
    return ", ".join(SWEPT[name].describe(value) for name, value in shown.items())


def axis_title(name: str) -> str:
    symbol = "w = w_L = w_R" if name == "w" else SWEPT[name].symbol
    return f"{SWEPT[name].label} ${symbol}$" if symbol else SWEPT[name].label


def typeset(text: str) -> str:
    """For Matplotlib."""
    return text.replace("w_L", "$w_L$").replace("w_R", "$w_R$")
