"""Read experiment files, which hold the settings of `pgg sweep` or `pgg trace` in TOML."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, invalid_value, short_repr
from ..parameters import SWEEPABLE
from ..values.declarations import Parameter
from ..values.kinds import Kinds
from ..values.limits import MAX_POINTS
from .numbers import reject_thousands_dots
from .settings import is_count, nearest_setting, parse_custom_parameter, parse_setting
from .text import UNREADABLE, decode, read_bytes

FORMAT = 1
MAX_BYTES = 1_000_000

_TEXT_KEYS = ("out", "scheduler", "model")
_OPTION_KEYS = (
    "runs",
    "max_steps",
    "average_over",
    "seed",
    "engine",
    "workers",
    "every",
    "points",
    "largest_component",
    "columns",
)
_FILE_KEYS = (*SWEEPABLE, *_OPTION_KEYS, *_TEXT_KEYS)

_DEEP_KEY = re.compile(r"(\.[^.,=\n]{1,40}){20}")  # a key like a.b.c… with 20 dots
_USE_SLASHES = "write paths with / in place of \\"

DescribeModel = Callable[[str | None], tuple[Mapping[str, Parameter], Kinds | None]]


class _FloatWithText(float):
    """A float that remembers how it was written, so that 10.000 can be told from 10.0."""

    def __init__(self, text: str) -> None:
        self.text = text


def read_experiment(
    path: Path, describe_model: DescribeModel = lambda model: ({}, None)
) -> dict[str, Any]:
    """Return the settings in an experiment file, by name.

    The file's `model` setting may name a user's model. `describe_model` is called with that
    setting, or with None. It returns the extra parameters of that model, and its kinds if it is a
    game. The file's values for those parameters are returned under the key "own". Paths are
    relative to the file's folder.
    """
    text = decode(read_bytes(path, MAX_BYTES), str(path), MAX_BYTES)
    try:
        # The time that tomllib needs grows with the square of the number of dots in a key.
        if _DEEP_KEY.search(re.sub("#.*", "", text)):
            raise InputError("a key has many dots in it; settings look like runs = 200")
        return _parse_settings(
            tomllib.loads(text, parse_float=_FloatWithText), path.parent, describe_model
        )
    except tomllib.TOMLDecodeError as error:
        line = _line_of_error(text, error)
        raise InputError(
            f"{path} is not TOML: {error}: {short_repr(line)}; {_syntax_hint(line)}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: lists are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _line_of_error(text: str, error: tomllib.TOMLDecodeError) -> str:
    """Return the line that the error names, or the last line if it names none."""
    lines = text.rstrip().split("\n")
    found = re.search(r"line (\d+)", str(error))
    number = int(found[1]) if found else len(lines)
    return lines[number - 1].strip() if number <= len(lines) else ""


def _syntax_hint(line: str) -> str:
    """Return advice on the likeliest mistake in a line that is not valid TOML."""
    if re.search("[“”„‘’«»]", line):
        return 'replace the curly quotes with straight ones: "'
    if "\xa0" in line:
        return "replace the no-break space with a plain one"
    if "\\" in line:
        return _USE_SLASHES
    if re.search(r"=\s*\d+\.\d{3}\.\d{3}|=\s*\d{1,3}[, ]\d{3}\b", line):
        return "write numbers without separators, as in 1000000 or 0.125"
    if re.search(r"=\s*[\d.]+,\s*\d", line):
        return "a decimal is written 4.5, and a list [4, 5]"
    if re.fullmatch(r"[\w-]+\s*=\s*[^\W\d].*", line):
        return 'put text in quotes, as in engine = "fast"'
    return 'settings look like runs = 200, r = [4, 5.5] or r = "4:6:0.5"'


def _parse_settings(
    document: dict[str, Any], folder: Path, describe_model: DescribeModel
) -> dict[str, Any]:
    """Return the settings in a parsed TOML document, under their standard names."""
    version = document.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(
            f"format {short_repr(version)} is unknown; this release reads format {FORMAT}"
        )
    if not document:
        raise InputError("it holds no settings")
    settings: dict[str, Any] = {}
    model = next((value for key, value in document.items() if key.lower() == "model"), None)
    own, kinds = describe_model(None if model is None else _parse_value("model", model, folder))
    for key, value in document.items():
        name = key.replace("-", "_")
        if name in own:
            values = (
                parse_custom_parameter(own[name], value)
                if isinstance(value, str)
                else _with_plain_floats(value)
            )
            settings.setdefault("own", {})[name] = values
            continue
        name = name.lower().replace("neighbourhood", "neighborhood")
        if isinstance(value, dict):
            raise InputError(
                f"sections are not allowed; remove [{key[:40]}], and write keys without dots"
            )
        if name not in _FILE_KEYS:
            near = nearest_setting(name, [*_FILE_KEYS, *own])
            raise InputError(f"unknown key {short_repr(key)}; the nearest is {near!r}")
        if name in settings:
            raise InputError(f"{name} is set twice")
        settings[name] = _parse_value(name, value, folder, kinds)
    for name in ("out", "points"):
        if isinstance(settings.get(name), str):
            settings[name] = folder / os.path.expanduser(settings[name])  # noqa: PTH111
    if isinstance(settings.get("points"), list):
        for point in settings["points"]:
            if isinstance(point, dict) and isinstance(point.get("network"), str):
                point["network"] = parse_setting("network", point["network"], folder)[0]
    return settings


def _parse_value(name: str, value: Any, folder: Path, kinds: Kinds | None = None) -> Any:
    """Return the value of one setting. For a parameter such as r, it is a list of values."""
    if isinstance(value, str) and name != "largest_component":
        if UNREADABLE in value:
            raise InputError(
                f"{name} has characters in an unknown encoding; save the file as UTF-8"
            )
        if re.search("[\0-\x1f]", value.strip() if name in SWEEPABLE else value):
            raise InputError(
                f"in {name} {short_repr(value)}, \\ was read as an escape; {_USE_SLASHES}"
            )
        return parse_setting(name, value, folder, kinds)
    if isinstance(value, _FloatWithText):
        if is_count(name):
            reject_thousands_dots(name, value.text)
        value = float(value)
    if name == "largest_component" and not isinstance(value, bool):
        raise invalid_value(name, value, "true or false, without quotes")
    if name in _TEXT_KEYS:
        raise invalid_value(name, value, "text in quotes")
    if name not in SWEEPABLE:
        return _with_plain_floats(value)
    if not isinstance(value, list):
        return [value]
    if name == "initial" and value and all(isinstance(row, list) for row in value):
        return [value]  # A list of rows is one starting pattern, not several values.
    values: list[Any] = []
    for item in value:
        values += _parse_value(name, item, folder, kinds)
        if len(values) > MAX_POINTS:
            raise InputError(f"{name} has more than {MAX_POINTS:,} values")
    return values


def _with_plain_floats(value: Any) -> Any:
    """Return the value with each `_FloatWithText` in it replaced by a float."""
    if isinstance(value, list):
        return list(map(_with_plain_floats, value))
    if isinstance(value, dict):
        return {key: _with_plain_floats(each) for key, each in value.items()}
    return float(value) if isinstance(value, _FloatWithText) else value


def apply_flags(settings: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """Return a file's settings, overridden by the flags from the command line.

    `w` sets `w_l` and `w_r` to the same value, so the flag `w` overrides the file's `w_l` and
    `w_r`. If the flags set only `w_l` or only `w_r`, the other is taken from the file's `w`.
    """
    settings = dict(settings)
    if "w" in flags:
        settings.pop("w_l", None)
        settings.pop("w_r", None)
    elif "w" in settings and flags.keys() & {"w_l", "w_r"}:
        settings["w_l"] = settings["w_r"] = settings.pop("w")
    own = settings.get("own", {}) | flags.get("own", {})
    settings |= flags
    if own:
        settings["own"] = own
    return settings
