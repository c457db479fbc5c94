"""Experiment files: the settings of a sweep, in TOML."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest, refusal, shown
from ..parameters import SWEPT
from ..values.kinds import Parameter
from .settings import parse_own, parse_setting
from .text import UNREADABLE, decode, read_bytes

FORMAT = 1
MOST_BYTES = 1_000_000

_TEXTS = ("out", "scheduler", "model")
_FILE_KEYS = (*SWEPT, "runs", "max_steps", "seed", "engine", "workers", "every", "points", *_TEXTS)

Declared = Mapping[str, Parameter]


def read_experiment(
    path: Path, own_of: Callable[[str | None], Declared] = lambda model: {}
) -> dict[str, Any]:
    """The settings, with a model's own under `own`. Paths are relative to the file.

    `own_of` is told which model the file names, and answers with that model's parameters.
    """
    text = decode(read_bytes(path, MOST_BYTES), str(path), MOST_BYTES)
    try:
        return _settings(tomllib.loads(text), path.parent, own_of)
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


def _settings(
    document: dict[str, Any], folder: Path, own_of: Callable[[str | None], Declared]
) -> dict[str, Any]:
    if (version := document.pop("format", FORMAT)) != FORMAT:
        raise InputError(
            f"format {shown(version)} is not known to this release, which reads {FORMAT}"
        )
    if not document:
        raise InputError("it holds no settings")
    settings: dict[str, Any] = {}
    model = next((value for key, value in document.items() if key.lower() == "model"), None)
    own = own_of(None if model is None else _value("model", model, folder))
    for key, value in document.items():
        if (name := key.replace("-", "_")) in own:
            values = parse_own(own[name], value) if isinstance(value, str) else value
            settings.setdefault("own", {})[name] = values
            continue
        name = name.lower()
        if name not in _FILE_KEYS:
            near = nearest(name, [*_FILE_KEYS, *own])
            raise InputError(f"unknown key {shown(key)}; the nearest is {near!r}")
        if name in settings:
            raise InputError(f"{name} is set twice")
        settings[name] = _value(name, value, folder)
    for name in ("out", "points"):
        if isinstance(settings.get(name), str):
            settings[name] = folder / os.path.expanduser(settings[name])  # noqa: PTH111
    return settings


def _value(name: str, value: Any, folder: Path) -> Any:
    if isinstance(value, str):
        if UNREADABLE in value:
            raise InputError(f"{name} holds letters in an unknown encoding; save the file as UTF-8")
        return parse_setting(name, value, folder)
    if name in _TEXTS:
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
    own = settings.get("own", {}) | flags.get("own", {})
    return settings | flags | ({"own": own} if own else {})
