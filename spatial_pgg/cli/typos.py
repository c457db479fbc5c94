"""What people type on a command line, beside what the help says."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from ..errors import InputError, short_repr
from ..files.numbers import is_number
from ..files.settings import is_count, nearest_setting
from ..notices import notices
from ..parameters import SWEEPABLE

_REPEATABLE = ("--set", "--network", "--allow-host")


def check_flags(arguments: Sequence[str], takes_value: dict[str, bool]) -> list[str]:
    """The command's arguments, with flags spelled as in `takes_value`, which has all it knows."""
    words, given = list(arguments), []
    for at, word in enumerate(words):
        if word == "--":
            break
        if not word.startswith(("--", "–", "—")) or " " in word.partition("=")[0]:
            continue
        flag, equals, value = word.partition("=")
        flag = flag.replace("_", "-")
        if flag not in takes_value:
            raise _unknown_flag_error(flag, takes_value)
        words[at] = flag + equals + value
        if takes_value[flag]:
            value, *after = ([value] if equals else []) + words[at + 1 : at + 3] or [""]
            given.append((flag.replace("bourhood", "borhood"), value))
            _check_value(flag, value, after[0] if after else "")
    for flag, count in Counter(flag for flag, _ in given if flag not in _REPEATABLE).items():
        if count > 1:
            *dropped, kept = (value for name, value in given if name == flag)
            notices.append(
                f"{flag} is repeated: {short_repr(kept)} counts,"
                f" and {short_repr(dropped[-1])} is dropped."
            )
    return words


def _unknown_flag_error(flag: str, known: Collection[str]) -> InputError:
    names = [each[2:].replace("-", "_") for each in known if each.startswith("--")]
    near = nearest_setting(flag.lstrip("-–—").replace("-", "_"), names).replace("_", "-")
    return InputError(f"unknown flag {short_repr(flag)}; the nearest is --{near}")


def _check_value(flag: str, value: str, following: str) -> None:
    name = flag[2:].replace("-", "_")
    if is_number(following.strip(",")) and re.search(r"\d,?$", value):
        if name in SWEEPABLE or name == "set":
            listed = f"{value.rstrip(',')},{following.strip(',')}"
            raise InputError(f"separate values with commas and no spaces, as in {flag} {listed}")
        if is_count(name):
            raise InputError(f"{flag} takes one number, written without spaces")
    pair = re.fullmatch(r"(\w+=)?(\d+),(\d+)", value)
    if pair and (name in SWEEPABLE or name == "set") and not is_count(name):
        _, one, other = pair.groups()
        notices.append(f"{flag} {value} is two values, {one} and {other}, and not {one}.{other}.")
