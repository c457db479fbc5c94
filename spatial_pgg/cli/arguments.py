"""Turn the command line's arguments into a dictionary of settings."""

import sys
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..files.settings import parse_setting
from ..parameters import SWEEPABLE
from .parser import build_parser, command_parsers
from .typos import check_flags


def parse_command_line(arguments: Sequence[str] | None) -> tuple[str, dict[str, Any]]:
    """Return the name of the command, and the settings that the user gave.

    A parameter such as r has a list of values, even if only one was given. The exception is
    `initial` for a command that takes a model, which is left to `user_model.parse_initial_flag`.
    """
    parser = build_parser()
    commands = command_parsers(parser)
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words and words[0] in commands:
        actions = commands[words[0]]._option_string_actions
        takes_value = {flag: action.nargs != 0 for flag, action in actions.items()}
        words[1:] = check_flags(words[1:], takes_value)
    given = vars(parser.parse_args(words))
    command = given.pop("command")
    if command is None:
        parser.print_help()
        parser.exit()
    settings = {name: _parse_value(command, name, value) for name, value in given.items()}
    # A sweep or a trace applies the network options later, since its files may name networks too.
    if command not in ("sweep", "trace"):
        apply_network_options(settings)
    return command, settings


def _parse_value(command: str, name: str, value: Any) -> Any:
    """Convert what argparse found for one option: a string, a list of strings, or True."""
    if command == "theory" and name == "size":
        return [size for item in value.split(",") for size in _parse_theory_sizes(item)]
    if name == "initial" and command != "theory":
        return value
    if name == "network":
        return [network for item in value for network in parse_setting(name, item)]
    return parse_setting(name, value) if isinstance(value, str) else value


def _parse_theory_sizes(text: str) -> list[float]:
    """Parse a size or a range of sizes for `pgg theory`, which also accepts infinity."""
    is_infinite = text.strip().lower() in ("inf", "infinity", "∞")
    return [float("inf")] if is_infinite else parse_setting("size", text)


def apply_network_options(settings: dict[str, Any]) -> None:
    """Remove `largest_component` and `columns` from the settings, and apply them to each network.

    A network is given as a string, and the options become part of that string.
    """
    keeps_largest = settings.pop("largest_component", False)
    columns = settings.pop("columns", None)
    if not keeps_largest and columns is None:
        return
    # This import loads NumPy, which would slow down --help.
    from ..files.networks.network_spec import with_options

    rows = settings["points"] if isinstance(settings.get("points"), list) else []
    points = [point for point in rows if isinstance(point, dict) and "network" in point]
    if "network" not in settings and not points:
        option = "largest_component" if keeps_largest else "columns"
        raise InputError(f"{option} applies only to a network; name one with --network")
    given = [point["network"] for point in points] + settings.get("network", [])
    networks = with_options(given, keeps_largest, columns)
    for point in points:
        point["network"] = networks.pop(0)
    if "network" in settings:
        settings["network"] = networks


def pop_single_values(settings: dict[str, Any]) -> dict[str, Any]:
    """Remove the parameters from the settings, and return the one value of each."""
    return single_values({name: settings.pop(name) for name in SWEEPABLE if name in settings})


def single_values(values: dict[str, list[Any]]) -> dict[str, Any]:
    """Return the only item of each list. Raise InputError if a list does not have exactly one."""
    for name, listed in values.items():
        if len(listed) != 1:
            raise InputError(
                f"{name} takes one value here, not {len(listed)}; pgg sweep takes lists"
            )
    return {name: listed[0] for name, listed in values.items()}
