"""Settings as they are typed after a flag or written in an experiment file."""

import difflib
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError, refusal, shown
from ..parameters import SWEPT
from ..values.kinds import NAMED_STARTS, Choice, Start
from .numbers import is_number, parse_number, parse_numbers
from .patterns import read_pattern
from .text import UNREADABLE, decode, read_bytes

FORMAT = 1
MOST_BYTES = 1_000_000

_NUMBERS = ("runs", "max_steps", "seed", "workers", "tolerance", "max_runs", "port")
_FILE_KEYS = (*SWEPT, "runs", "max_steps", "seed", "engine", "workers", "out", "scheduler")


def parse_setting(name: str, text: str, folder: Path = Path()) -> Any:
    """A parameter gives a list of values. Pattern files are looked for from `folder`."""
    if isinstance(SWEPT.get(name), Choice):
        return text.split(",")
    if isinstance(SWEPT.get(name), Start):
        items = [text] if os.path.isfile(folder / text) else text.split(",")  # noqa: PTH113
        return [start for item in items for start in _starts(item.strip(), folder)]
    if name in SWEPT:
        return parse_numbers(name, text)
    if name == "engine":
        return text.strip().lower()
    return parse_number(name, text) if name in _NUMBERS else text


def _starts(item: str, folder: Path) -> list[Any]:
    if item.lower() in NAMED_STARTS:
        return [item.lower()]
    if all(map(is_number, item.split(":"))):
        return parse_numbers("initial", item)
    path = folder / os.path.expanduser(item)  # noqa: PTH111  (Path's raises on an unknown user)
    if not item or not os.path.exists(path):  # noqa: PTH110  (Path's raises on an overlong name)
        allowed = "random, single, cluster, a share from 0 to 1, or a pattern file that exists"
        raise refusal("initial", item, allowed)
    return [read_pattern(path)]


def read_experiment(path: Path) -> dict[str, Any]:
    """The settings of a TOML file. Its paths are relative to the file."""
    text = decode(read_bytes(path, MOST_BYTES), str(path), MOST_BYTES)
    try:
        return _settings(tomllib.loads(text), path.parent)
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"line (\d+)", str(error))
        line = text.rstrip().split("\n")[int(at[1]) - 1 if at else -1 :][:1]
        raise InputError(
            f"{path} is not TOML: {error}: {shown(''.join(line).strip())}; settings look like"
            ' runs = 200, r = [4, 5.5] or r = "4:6:0.5"'
        ) from None
    except RecursionError:
        raise InputError(f"{path}: lists are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _settings(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    if (version := document.pop("format", FORMAT)) != FORMAT:
        raise InputError(
            f"format {shown(version)} is not known to this release, which reads {FORMAT}"
        )
    if not document:
        raise InputError("it holds no settings")
    settings: dict[str, Any] = {}
    for key, value in document.items():
        name = key.lower().replace("-", "_")
        if name not in _FILE_KEYS:
            (nearest,) = difflib.get_close_matches(name, _FILE_KEYS, n=1, cutoff=0)
            raise InputError(f"unknown key {shown(key)}; the nearest is {nearest!r}")
        if name in settings:
            raise InputError(f"{name} is set twice")
        settings[name] = _value(name, value, folder)
    if "out" in settings:
        settings["out"] = folder / os.path.expanduser(settings["out"])  # noqa: PTH111
    return settings


def _value(name: str, value: Any, folder: Path) -> Any:
    if isinstance(value, str):
        if UNREADABLE in value:
            raise InputError(f"{name} holds letters in an unknown encoding; save the file as UTF-8")
        return parse_setting(name, value, folder)
    if name in ("out", "scheduler"):
        raise refusal(name, value, "text in quotes")
    if name not in SWEPT:
        return value
    if not isinstance(value, list):
        return [value]
    if name == "initial" and value and all(isinstance(row, list) for row in value):
        return [value]  # a pattern, written out
    return [each for item in value for each in _value(name, item, folder)]


def overridden(settings: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """Flags win, also where one side says `w` and the other `w_l` or `w_r`."""
    settings = dict(settings)
    if "w" in flags:
        settings.pop("w_l", None)
        settings.pop("w_r", None)
    elif "w" in settings and flags.keys() & {"w_l", "w_r"}:
        settings["w_l"] = settings["w_r"] = settings.pop("w")
    return settings | flags
