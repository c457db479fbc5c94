"""The commands' options and help."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from ..errors import InputError
from ..parameters import ALWAYS_IN_KEY, SWEEPABLE
from ..values.kinds import Choice, Number, Parameter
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

HOST, PORT = "127.0.0.1", 8765

_SIZES = f"{MIN_SIZE} to {MESA_CAPACITY.side}, or to {MAX_SIZE} with the fast engine"
_LISTS_HELP = (
    "Each takes a value, a list or a range. A comma separates values: --r 4,5 is the list of 4 and"
    " 5, not a decimal. --r 4:6:0.25 goes from 4 to 6 in steps of 0.25, both ends included."
)
_HELP = {
    "runs": f"runs at each point (default: {DEFAULT_RUNS})",
    "max_steps": f"steps after which a run ends unfinished (default: {DEFAULT_MAX_STEPS:,})",
    "average_over": "a run's result is its mean share over its last X steps, which gives a level"
    " where the strategies coexist (default: 1, as in the paper)",
    "seed": "makes the result repeatable (default: one is drawn and recorded)",
    "workers": "cores to use (default: all)",
    "scheduler": "address of a Dask scheduler to compute on, such as tcp://127.0.0.1:8786",
    "out": "folder for the results, continued if it holds some (default: a new one in results/)",
    "tolerance": f"half-width of the 95%% interval to reach (default: {TOLERANCE})",
    "max_runs": f"the budget: runs in all (default: {THRESHOLD_BUDGET:,};"
    f" with --model, {THRESHOLD_BUDGET_OF_AGENTS:,})",
    "points": "a CSV file with a row for each point, and parameters' names in its first line",
}
_RUN_AND_TRACE_HELP = {
    "engine": "mesa (the default) or fast",
    "out": "folder for the files (default: a new one in results/)",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def _parameter_help(parameter: Parameter) -> str:
    facts = []
    if isinstance(parameter, Choice):
        facts.append(" or ".join(parameter.titles))
    elif isinstance(parameter, Number) and parameter.high < MAX_FACTOR:
        facts.append(f"{parameter.low:g} to {parameter.high:g}")
    if parameter.default is not None:
        facts.append(f"default: {parameter.text(parameter.default)}")
    return f"{parameter.label} ({'; '.join(facts)}). {parameter.help}".replace("%", "%%")


def _add_options(group: Any, *names: str, **help_texts: str) -> None:
    """Add an option that takes a value for each name, and for each key of `help_texts`.

    A name that is not in `help_texts` gets its help from `_HELP`, or from its declaration in
    `Parameters`.
    """
    for name in dict.fromkeys([*names, *help_texts]):
        text = help_texts.get(name) or _HELP.get(name) or _parameter_help(SWEEPABLE[name])
        flags = [f"--{name.replace('_', '-')}"]
        if name == "neighborhood":
            flags.append("--neighbourhood")
        group.add_argument(*flags, metavar="X", help=text)


def _add_parameters(
    parser: Any, size: str, lists: bool, skip: Sequence[str] = (), **help_texts: str
) -> None:
    group = parser.add_argument_group("parameters", _LISTS_HELP if lists else None)
    names = (name for name in ALWAYS_IN_KEY if name not in skip)
    _add_options(group, *names, "w", size=f"side of the lattice: {size}", **help_texts)
    _add_network(parser, lists)
    later = (name for name in SWEEPABLE if name not in (*ALWAYS_IN_KEY, "w", "network", *skip))
    _add_options(parser.add_argument_group("rules beyond the paper"), *later)


def _add_network(parser: Any, lists: bool) -> None:
    group = parser.add_argument_group("a network in place of the lattice")
    text = (
        "a file (edge list, matrix, GML, GraphML, GEXF, Pajek, SIF, Matrix Market or .mat), or in"
        " quotes one of ring(n), star(n), complete(n), karate, torus(rows, columns),"
        " triangular(side), honeycomb(side), regular(n, k), random(n, k), small_world(n, k, p),"
        " scale_free(n, k)"
    )
    text += "; may be repeated" if lists else ""
    group.add_argument("--network", metavar="NAME_OR_FILE", action="append", help=text)
    _add_switch(group, "largest-component", "of a network in pieces, keep the largest")
    text = (
        "the two columns of a table that hold the nodes, such as ego,alter or 2,3; a third is the"
        " tie, where 0 means none"
    )
    group.add_argument("--columns", metavar="A,B[,TIE]", help=text)


def _add_model(parser: Any) -> None:
    group = parser.add_argument_group("your own model")
    text = "a Python file with a subclass of PublicGoodsModel; if it has several, fine.py:FineModel"
    group.add_argument("--model", metavar="FILE", help=text)
    text = "a parameter of that model, such as fine=0.5; may be repeated"
    group.add_argument("--set", metavar="NAME=X", action="append", help=text)


def _add_switch(parser: Any, name: str, text: str) -> None:
    parser.add_argument(f"--{name}", action="store_true", help=text)


def _add_command(commands: Any, name: str, text: str) -> argparse.ArgumentParser:
    """Add a subcommand. Options that the user leaves out are absent from its parsed arguments."""
    return commands.add_parser(
        name, help=text, description=text, argument_default=argparse.SUPPRESS, allow_abbrev=False
    )


def _add_experiment_options(parser: Any, **help_texts: str) -> None:
    """Add the options that `pgg sweep` and `pgg trace` share."""
    parser.add_argument("experiment", nargs="?", help="a TOML file of settings; flags win")
    _add_parameters(
        parser,
        f"{_SIZES} (default: {EXPERIMENT_SIZE})",
        lists=True,
        r="synergy factor (default: a range around r*)",
        w="sets w_L and w_R to the same value (default, if no weight is given: 0,0.3,0.6)",
    )
    options = ("points", "engine", "runs", "max_steps", "average_over", "seed", "out")
    _add_options(parser, *options, "workers", "scheduler", **help_texts)
    _add_model(parser)


def _add_sweep(commands: Any) -> None:
    _add_experiment_options(
        _add_command(
            commands, "sweep", "measure the cooperation level against r, beside the theory's r*"
        ),
        engine=f"mesa (the default), fast (compiled) or exact (sizes up to"
        f" {EXACT_CAPACITY.side}, or {EXACT_CAPACITY.nodes} nodes)",
    )


def _add_trace(commands: Any) -> None:
    _add_experiment_options(
        _add_command(
            commands, "trace", "follow the runs of a sweep: a row for each run, or a time series"
        ),
        every="a row for the start, for every X-th step and for the end (default: the end alone)",
        **_RUN_AND_TRACE_HELP,
    )


def _add_view(commands: Any) -> None:
    parser = _add_command(
        commands, "view", "watch, step through and question the lattice in a browser"
    )
    _add_options(parser, port=f"(default: {PORT})", host=f"(default: {HOST}, this computer only)")
    _add_options(
        parser, prefix="the path under which a proxy shows the page, such as /user/me/proxy/8765"
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        metavar="NAME",
        help="another name under which this computer may open the page; may be repeated",
    )
    _add_options(
        parser, model="a Python file with your own model; Reload on the page reads it again"
    )
    _add_network(parser, lists=False)
    _add_switch(parser, "no-open", "do not open a browser")


def _add_theory(commands: Any) -> None:
    parser = _add_command(
        commands, "theory", "r*, the best common weight, and whether an r favours cooperation"
    )
    _add_parameters(
        parser,
        f"{MIN_SIZE} or more, or inf (default: {MODEL_SIZE})",
        lists=True,
        skip=("mutation",),
        r="a synergy factor to judge",
        initial="random (the default), single, or a share such as 0.2",
    )
    _add_switch(parser, "json", "print JSON: an object, or a list of them for several points")


def _add_run(commands: Any) -> None:
    parser = _add_command(
        commands, "run", "evolve one lattice, and save its time series, last state and picture"
    )
    _add_parameters(parser, f"{_SIZES} (default: {MODEL_SIZE})", lists=False)
    _add_options(parser, "engine", "max_steps", "average_over", "seed", **_RUN_AND_TRACE_HELP)
    _add_model(parser)
    _add_switch(parser, "gif", "also save an animation")


def _add_threshold(commands: Any) -> None:
    parser = _add_command(
        commands, "threshold", "measure by simulation the r at which cooperation is neutral"
    )
    size = f"{MIN_SIZE} to {MAX_SIZE} (default: {EXPERIMENT_SIZE})"
    _add_parameters(parser, size, lists=False, skip=("r", "mutation"))
    _add_options(parser, "tolerance", "max_runs", "max_steps", "seed", "workers", "scheduler")
    _add_model(parser)


def _add_reproduce(commands: Any) -> None:
    parser = _add_command(commands, "reproduce", "the paper's figures and tables, with a report")
    effort = parser.add_mutually_exclusive_group()
    _add_switch(effort, "quick", "few runs, for a first look")
    _add_switch(effort, "full", "the paper's own numbers of runs")
    _add_options(
        parser,
        "only",
        "seed",
        "out",
        "workers",
        "scheduler",
        only="figures, from 1,2,3,4,A1,A2,A3",
    )


def _add_plot(commands: Any) -> None:
    parser = _add_command(commands, "plot", "draw a stored sweep again, without recomputing")
    parser.add_argument("folder", help="the --out of a sweep")
    _add_options(parser, format="png (the default), svg or pdf, or a list; saved in the folder")
    _add_options(parser, out="a new file to save to instead; its ending gives the format")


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


def commands_of(parser: argparse.ArgumentParser) -> Any:
    return next(action.choices for action in parser._actions if action.choices)
