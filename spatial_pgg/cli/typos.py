"""Catch common typing mistakes on the command line, before argparse reads it.

A definite mistake raises InputError with advice. A possible mistake, such as `--r 4,5` for 4.5, is
left unchanged, and the user gets a notice.
"""

import re
from collections.abc import Collection, Sequence

from ..errors import InputError, short_repr
from ..files.numbers import is_number
from ..files.settings import is_count, nearest_setting
from ..notices import notices
from ..parameters import SWEEPABLE

_REPEATABLE = ("--set", "--network", "--allow-host")
_FLAG_PREFIXES = ("--", "–", "—")  # A word processor may turn two hyphens into a dash.


def check_flags(arguments: Sequence[str], takes_value: dict[str, bool]) -> list[str]:
    """Check a command's arguments, and return them with `-` in place of `_` in each flag.

    `takes_value` has every flag that the command knows, and says whether the flag takes a value.
    """
    words = list(arguments)
    values_by_flag: dict[str, list[str]] = {}
    for index, word in enumerate(words):
        if word == "--":
            break
        flag, equals, value = word.partition("=")
        if not flag.startswith(_FLAG_PREFIXES) or " " in flag:
            continue
        flag = flag.replace("_", "-")
        if flag not in takes_value:
            raise _unknown_flag_error(flag, takes_value, has_model="--model" in words)
        words[index] = flag + equals + value
        if takes_value[flag]:
            later_words = iter(words[index + 1 : index + 3])
            if not equals:
                value = next(later_words, "")
            _check_value(flag, value, next(later_words, ""))
            standard_flag = flag.replace("neighbourhood", "neighborhood")
            values_by_flag.setdefault(standard_flag, []).append(value)
    _note_repeated_flags(values_by_flag)
    return words


def _note_repeated_flags(values_by_flag: dict[str, list[str]]) -> None:
    for flag, values in values_by_flag.items():
        if len(values) > 1 and flag not in _REPEATABLE:
            notices.append(
                f"{flag} is repeated; only its last value, {short_repr(values[-1])}, is used."
            )


def _unknown_flag_error(flag: str, known: Collection[str], has_model: bool) -> InputError:
    names = [each[2:].replace("-", "_") for each in known if each.startswith("--")]
    nearest = nearest_setting(flag.lstrip("-–—").replace("-", "_"), names).replace("_", "-")
    message = f"unknown flag {short_repr(flag)}; the nearest is --{nearest}"
    if has_model and "--set" in known:
        message += ". Give a parameter of your model as --set NAME=VALUE"
    return InputError(message)


def _check_value(flag: str, value: str, next_word: str) -> None:
    """Reject input such as `--r 4 5`, and add a notice if a comma may mean a decimal point."""
    name = flag[2:].replace("-", "_")
    takes_list = name in SWEEPABLE or name == "set"
    if is_number(next_word.strip(",")) and re.search(r"\d,?$", value):
        if takes_list:
            listed = f"{value.rstrip(',')},{next_word.strip(',')}"
            raise InputError(f"separate values with commas and no spaces, as in {flag} {listed}")
        if is_count(name):
            raise InputError(f"{flag} takes one number, written without spaces")
    pair = re.fullmatch(r"(?:\w+=)?(\d+),(\d+)", value)
    if pair and takes_list and not is_count(name):
        first, second = pair.groups()
        notices.append(
            f"{flag} {value} is two values, {first} and {second}, and not {first}.{second}."
        )
