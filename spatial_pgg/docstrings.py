"""Add the descriptions of shared arguments to the docstrings of the public functions.

Each description is thus written once, and `help()` shows it for every function. An argument that
`_SHARED` lacks is described from its declaration in parameters.py.
"""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from .parameters import DECLARED
from .values.declarations import Choice, Number, Parameter
from .values.limits import DEFAULT_MAX_STEPS, DEFAULT_RUNS, EXPERIMENT_SIZE

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {
    "size": f"The side L of the lattice. Default: {EXPERIMENT_SIZE}, or that of the pattern in"
    " `initial`.",
    "w": "Sets `w_l` and `w_r` to the same value, so it cannot be given with either. Default:"
    " None.",
    "w_l": "The part of a group's goods that its organiser keeps, from 0 to 1. Default: equal"
    " shares.",
    "initial": "Who cooperates at the start: 'random' (each player with chance 1/2), another chance"
    " such as 0.2, 'single' (one player), 'cluster' (a square, on the lattice only), or a pattern,"
    " which is an array of 0 and 1 with an entry for each player. Default: 'random'.",
    "network": "A NetworkX graph, the path of a network file, or a name such as 'karate',"
    " 'ring(50)' or 'scale_free(1000, 4)'. It cannot be given with `size` or `neighborhood`."
    " Default: the lattice.",
    "runs": f"How many runs to make at each point. Default: {DEFAULT_RUNS}.",
    "max_steps": "The step at which a run ends, if neither strategy has died out. A step is as"
    f" many updates as there are players. Default: {DEFAULT_MAX_STEPS:,}.",
    "average_over": "A run's result is its mean share of cooperators over its last `average_over`"
    " steps. Increase it if neither strategy dies out. Default: 1.",
    "seed": "An integer that makes the runs repeatable. Default: one is drawn, and returned with"
    " the result.",
    "workers": "How many cores to use; None means all. Default: 1.",
    "executor": "A `concurrent.futures.Executor` or a Dask `Client` that makes the runs in place"
    " of the local workers. Default: None.",
    "progress": "Whether to show a progress bar. Default: True.",
    "model": "Your subclass of `PublicGoodsModel`, which runs on the engine 'mesa' only, or a class"
    " that `game` made, which runs on any engine. Default: the built-in model.",
    "points": "A DataFrame or a list of dictionaries, where each row or dictionary sets some"
    " parameters. Each row is combined with the parameters given as arguments. Default: None.",
    "**own": "Values for the keyword arguments that your `model`'s constructor or your game's"
    " function adds. Default: their defaults there.",
}


def with_shared_arguments(function: Function) -> Function:
    """Complete the `Args:` section of the function's docstring with any arguments that it lacks."""
    if function.__doc__:  # `python -OO` removes docstrings
        before, _, rest = inspect.cleandoc(function.__doc__).partition("Args:\n")
        section, _, after = rest.partition("\n\n")
        written = dict(re.findall(r"^    (\S+): (.*(?:\n {8}.*)*)", section, re.MULTILINE))
        entries = []
        for argument in inspect.signature(function).parameters.values():
            name = f"**{argument.name}" if argument.kind is argument.VAR_KEYWORD else argument.name
            text = written.get(name) or _SHARED.get(name) or _describe(DECLARED[name])
            entries.append(_format_entry(name, text))
        function.__doc__ = f"{before}Args:\n{''.join(entries)}\n{after}"
    return function


def _describe(parameter: Parameter) -> str:
    """Return a parameter's help, allowed values and default, from its declaration."""
    allowed = ""
    if isinstance(parameter, Choice):
        allowed = f" Values: {' or '.join(map(repr, parameter.titles))}."
    elif isinstance(parameter, Number) and parameter.high == 1:
        allowed = " Values: 0 to 1."
    return f"{parameter.help}{allowed} Default: {parameter.default!r}."


def _format_entry(name: str, text: str) -> str:
    one_line = " ".join(f"{name}: {text}".split())
    return textwrap.fill(one_line, 92, initial_indent=" " * 4, subsequent_indent=" " * 8) + "\n"
