"""Declare the subcommands of `pgg`, with their options and help texts, for argparse."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from ..errors import InputError
from ..parameters import ALWAYS_IN_KEY, SWEEPABLE
from ..values.declarations import Choice, Number, Parameter
from ..values.limits import (
    DEFAULT_MAX_STEPS,
    DEFAULT_RUNS,
    EXACT_CAPACITY,
    EXPERIMENT_SIZE,
    MAX_FACTOR,
    MAX_SIZE,
    MESA_CAPACITY,
    MIN_SIZE,
    MODEL_SIZE,
    THRESHOLD_BUDGET,
    THRESHOLD_BUDGET_OF_AGENTS,
    TOLERANCE,
)

# The defaults of `pgg view`.
HOST = "127.0.0.1"
PORT = 8765

_BRITISH_FLAGS = {"neighborhood": "--neighbourhood", "color_by": "--colour-by"}
_SIZES = f"{MIN_SIZE} to {MESA_CAPACITY.side}, or up to {MAX_SIZE} with the fast engine"
_LISTS_HELP = (
    "Each takes a value, a list or a range. A comma separates values: --r 4,5 is the list of 4 and"
    " 5, not 4.5. --r 4:6:0.25 goes from 4 to 6 in steps of 0.25, both ends included. Each"
    " combination of values is called a point."
)
# Help texts for the options that are not parameters of the model. argparse prints %% as %.
_HELP = {
    "runs": f"number of runs at each point (default: {DEFAULT_RUNS})",
    "max_steps": "stop a run after this many steps, if it has not ended"
    f" (default: {DEFAULT_MAX_STEPS:,})",
    "average_over": "take a run's result to be its mean share of cooperators over its last X steps;"
    " use this where both strategies survive (default: 1, as in the paper)",
    "seed": "random seed, to make the result repeatable (default: a new one, which is reported)",
    "workers": "number of cores to use (default: all)",
    "scheduler": "address of a Dask scheduler to compute on, such as tcp://127.0.0.1:8786",
    "out": "folder for the results; if it already holds results, the work continues from them"
    " (default: a new folder in results/)",
    "tolerance": "stop when the 95%% interval for r has at most this half-width"
    f" (default: {TOLERANCE})",
    "max_runs": f"limit on the total number of runs (default: {THRESHOLD_BUDGET:,};"
    f" for a model that needs Mesa, {THRESHOLD_BUDGET_OF_AGENTS:,})",
    "points": "a CSV file of the points to compute: parameter names in the first line, then a row"
    " of values for each point",
}
_RUN_AND_TRACE_HELP = {
    "engine": "how to simulate: mesa (the default) or fast (compiled)",
    "out": "folder for the files (default: a new folder in results/)",
}


class _Parser(argparse.ArgumentParser):
    """A parser that raises InputError, where argparse would print its usage and exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def _parameter_help(parameter: Parameter) -> str:
    """Return a help text made from the parameter's label, range, default and description."""
    facts = []
    if isinstance(parameter, Choice):
        facts.append(" or ".join(parameter.titles))
    elif isinstance(parameter, Number) and parameter.high < MAX_FACTOR:
        facts.append(f"{parameter.low:g} to {parameter.high:g}")
    if parameter.default is not None:
        facts.append(f"default: {parameter.text(parameter.default)}")
    return f"{parameter.label} ({'; '.join(facts)}). {parameter.help}".replace("%", "%%")


def _add_options(group: Any, *names: str, **help_texts: str) -> None:
    """For each of `names` and each key of `help_texts`, add an option that takes one value.

    A name that is not in `help_texts` gets its help from `_HELP`, or from its declaration in
    `Parameters`.
    """
    for name in dict.fromkeys([*names, *help_texts]):
        text = help_texts.get(name) or _HELP.get(name) or _parameter_help(SWEEPABLE[name])
        flags = [f"--{name.replace('_', '-')}"]
        if name in _BRITISH_FLAGS:
            flags.append(_BRITISH_FLAGS[name])
        group.add_argument(*flags, metavar="X", help=text)


def _add_parameters(
    parser: Any, size: str, lists: bool, skip: Sequence[str] = (), **help_texts: str
) -> None:
    """Add an option for each parameter of the built-in model, except those in `skip`.

    `size` describes the allowed sizes, and `lists` says whether the command takes lists of values.
    """
    group = parser.add_argument_group("parameters", _LISTS_HELP if lists else None)
    names = (name for name in ALWAYS_IN_KEY if name not in skip)
    _add_options(group, *names, "w", size=f"side of the lattice: {size}", **help_texts)
    _add_network(parser, lists)
    extras = (name for name in SWEEPABLE if name not in (*ALWAYS_IN_KEY, "w", "network", *skip))
    _add_options(parser.add_argument_group("rules beyond the paper"), *extras)


def _add_network(parser: Any, lists: bool) -> None:
    group = parser.add_argument_group("a network in place of the lattice")
    text = (
        "a network file (edge list, matrix, GML, GraphML, GEXF, Pajek, SIF, Matrix Market or .mat),"
        " or one of these names, in quotes: ring(n), star(n), complete(n), karate,"
        " torus(rows, columns), triangular(side), honeycomb(side), regular(n, k), random(n, k),"
        " small_world(n, k, p), scale_free(n, k)"
    )
    if lists:
        text += "; may be repeated"
    group.add_argument("--network", metavar="NAME_OR_FILE", action="append", help=text)
    _add_switch(
        group,
        "largest-component",
        "if the network is not connected, keep only its largest component",
    )
    text = (
        "the two columns of the network file that hold an edge's nodes, such as ego,alter or 2,3;"
        " if you name a third column (TIE), a row with 0 in that column is not an edge"
    )
    group.add_argument("--columns", metavar="A,B[,TIE]", help=text)


def _add_model(parser: Any) -> None:
    group = parser.add_argument_group("your own model")
    text = (
        "a Python file with a @game or a subclass of PublicGoodsModel; if it has several, name"
        " one, as in fine.py:FineModel"
    )
    group.add_argument("--model", metavar="FILE", help=text)
    text = "set a parameter of that model, such as fine=0.5; may be repeated"
    group.add_argument("--set", metavar="NAME=X", action="append", help=text)


def _add_switch(parser: Any, name: str, text: str) -> None:
    """Add an option that takes no value."""
    parser.add_argument(f"--{name}", action="store_true", help=text)


def _add_command(commands: Any, name: str, text: str) -> argparse.ArgumentParser:
    """Add a subcommand. Options that the user leaves out are absent from its parsed arguments."""
    return commands.add_parser(
        name, help=text, description=text, argument_default=argparse.SUPPRESS, allow_abbrev=False
    )


def _add_experiment_options(parser: Any, **help_texts: str) -> None:
    """Add the options that `pgg sweep` and `pgg trace` share."""
    parser.add_argument(
        "experiment", nargs="?", help="a TOML file of settings, which flags override"
    )
    _add_parameters(
        parser,
        f"{_SIZES} (default: {EXPERIMENT_SIZE})",
        lists=True,
        r="synergy factor, which multiplies the contributions (default: a range around r*, the"
        " threshold that the theory predicts)",
        w="sets w_L and w_R to the same value (default, if no weight is given: 0, 0.3 and 0.6)",
    )
    options = ("points", "engine", "runs", "max_steps", "average_over", "seed", "out")
    _add_options(parser, *options, "workers", "scheduler", **help_texts)
    _add_model(parser)


def _add_sweep(commands: Any) -> None:
    text = "measure cooperation for a range of r or other parameters, and compare it with theory"
    parser = _add_command(commands, "sweep", text)
    _add_experiment_options(
        parser,
        engine="how to compute: mesa (the default), fast (compiled) or exact (solves the Markov"
        f" chain, for a lattice of up to {EXACT_CAPACITY.side}×{EXACT_CAPACITY.side} or a network"
        f" of up to {EXACT_CAPACITY.nodes} nodes)",
    )


def _add_trace(commands: Any) -> None:
    text = "save the individual runs of a sweep, as one row or a time series for each run"
    parser = _add_command(commands, "trace", text)
    _add_experiment_options(
        parser,
        every="save a row at the start of a run, every X steps and at its end (default: only at"
        " the end)",
        **_RUN_AND_TRACE_HELP,
    )


def _add_view(commands: Any) -> None:
    text = "open a web page where you can watch a run and step through it"
    parser = _add_command(commands, "view", text)
    _add_options(
        parser,
        port=f"port to listen on; 0 picks a free one (default: {PORT})",
        host=f"address to listen on (default: {HOST}, which only this computer can reach)",
        prefix="the path under which a proxy shows the page, such as /user/me/proxy/8765",
    )
    text = "a host name that the server accepts besides localhost; may be repeated"
    parser.add_argument("--allow-host", action="append", metavar="NAME", help=text)
    text = "a Python file with your own model; the page's Reload button reads it again"
    _add_options(parser, model=text)
    _add_network(parser, lists=False)
    _add_switch(parser, "no-open", "do not open a browser")


def _add_theory(commands: Any) -> None:
    text = (
        "compute r*, the r above which weak selection favours cooperation, and the weight w that"
        " minimises r*"
    )
    parser = _add_command(commands, "theory", text)
    _add_parameters(
        parser,
        f"{MIN_SIZE} or more, or inf (default: {MODEL_SIZE})",
        lists=True,
        skip=("mutation",),
        r="also say whether this synergy factor favours cooperation",
        initial="who cooperates at first: random (the default), single (one player), or a share"
        " such as 0.2",
    )
    _add_switch(parser, "json", "print JSON: an object, or a list of them for several points")


def _add_run(commands: Any) -> None:
    text = "simulate one run, and save its time series, last state and picture"
    parser = _add_command(commands, "run", text)
    _add_parameters(parser, f"{_SIZES} (default: {MODEL_SIZE})", lists=False)
    _add_options(parser, "engine", "max_steps", "average_over", "seed", **_RUN_AND_TRACE_HELP)
    _add_model(parser)
    _add_options(
        parser,
        color_by="what to colour the players by in the pictures: strategy (the default; in a game,"
        " kind), switched, payoff, or an agent reporter of your model",
    )
    _add_switch(parser, "gif", "also save an animation")


def _add_threshold(commands: Any) -> None:
    text = "find by simulation the r above which cooperation is favoured"
    parser = _add_command(commands, "threshold", text)
    size = f"{MIN_SIZE} to {MAX_SIZE} (default: {EXPERIMENT_SIZE})"
    _add_parameters(parser, size, lists=False, skip=("r", "mutation"))
    _add_options(parser, "tolerance", "max_runs", "max_steps", "seed", "workers", "scheduler")
    _add_model(parser)


def _add_reproduce(commands: Any) -> None:
    text = "reproduce the paper's figures and tables, and write a report"
    parser = _add_command(commands, "reproduce", text)
    effort = parser.add_mutually_exclusive_group()
    _add_switch(effort, "quick", "make few runs, for a first look")
    _add_switch(effort, "full", "make as many runs as the paper did")
    _add_options(
        parser, only="make only these figures, such as 2,A1 (default: all of 1,2,3,4,A1,A2,A3)"
    )
    _add_options(parser, "seed", "out", "workers", "scheduler")


def _add_plot(commands: Any) -> None:
    text = "draw the figure of a stored sweep, without running the sweep again"
    parser = _add_command(commands, "plot", text)
    parser.add_argument("folder", help="the folder that holds the sweep's results")
    _add_options(
        parser,
        format="format to save in that folder: png (the default), svg, pdf, or a list of these",
        out="save to this new file instead; its extension sets the format",
    )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="pgg", description="Cooperation in a spatial public goods game.")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    _add_sweep(commands)
    _add_trace(commands)
    _add_view(commands)
    _add_theory(commands)
    _add_run(commands)
    _add_threshold(commands)
    _add_reproduce(commands)
    _add_plot(commands)
    return parser


def command_parsers(parser: argparse.ArgumentParser) -> Any:
    """Return the parser of each subcommand, by name."""
    return next(action.choices for action in parser._actions if action.choices)
