"""Turn the command line's arguments into a dictionary of settings."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.settings import parse_setting
from ..parameters import SWEEPABLE
from .parser import build_parser, commands_of
from .typos import check_flags


def parse_command_line(arguments: Sequence[str] | None) -> tuple[str, dict[str, Any]]:
    """The command, and the settings that were given. A parameter's setting is a list."""
    parser = build_parser()
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words and words[0] in (commands := commands_of(parser)):
        flags = commands[words[0]]._option_string_actions
        words[1:] = check_flags(words[1:], {flag: each.nargs != 0 for flag, each in flags.items()})
    given = vars(parser.parse_args(words))
    command = given.pop("command")
    if command is None:
        parser.print_help()
        parser.exit()
    settings = {}
    for name, text in given.items():
        if command == "theory" and name == "size":
            settings[name] = [
                size for item in text.split(",") for size in _parse_theory_sizes(item)
            ]
        elif name == "network":
            settings[name] = [each for item in text for each in parse_setting(name, item)]
        else:
            settings[name] = parse_setting(name, text, Path()) if isinstance(text, str) else text
    if command not in ("sweep", "trace"):  # whose files may name networks too
        apply_network_options(settings)
    return command, settings


def apply_network_options(settings: dict[str, Any]) -> None:
    """Move `largest_component` and `columns` from the settings into the networks' names."""
    keeps_largest, columns = settings.pop("largest_component", False), settings.pop("columns", None)
    if not keeps_largest and columns is None:
        return
    from ..files.networks.network_spec import with_options

    rows = settings["points"] if isinstance(settings.get("points"), list) else []
    points = [point for point in rows if isinstance(point, dict) and "network" in point]
    if "network" not in settings and not points:
        option = "largest_component" if keeps_largest else "columns"
        raise InputError(f"{option} is for a network; name one with --network")
    given = [point["network"] for point in points] + settings.get("network", [])
    networks = with_options(given, keeps_largest, columns)
    for point in points:
        point["network"] = networks.pop(0)
    if "network" in settings:
        settings["network"] = networks


def _parse_theory_sizes(text: str) -> list[float]:
    infinite = text.strip().lower() in ("inf", "infinity", "∞")
    return [float("inf")] if infinite else parse_setting("size", text)


def pop_single_values(settings: dict[str, Any]) -> dict[str, Any]:
    """Takes the parameters out of the settings, for a command that has no use for lists."""
    return single_values({name: settings.pop(name) for name in SWEEPABLE if name in settings})


def single_values(values: dict[str, list[Any]]) -> dict[str, Any]:
    for name, listed in values.items():
        if len(listed) != 1:
            raise InputError(
                f"{name} takes one value here, not {len(listed)}; pgg sweep takes lists"
            )
    return {name: listed[0] for name, listed in values.items()}
