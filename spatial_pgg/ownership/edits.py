"""Detects edits to agents.py and model.py. An edited method counts as a user's rule.

shipped.json holds a hash of each method as released. Comments, docstrings and layout do not affect
the hashes. To release a change to either file, record the new hashes with
`python -m spatial_pgg.ownership.edits`.
"""

import ast
import json
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import join_with_and
from .source import digest, plain_tree

RULE_FILES = {"spatial_pgg.agents": "agents.py", "spatial_pgg.model": "model.py"}
_PACKAGE = Path(__file__).parents[1]
_SHIPPED_FILE = Path(__file__).with_name("shipped.json")
_SHIPPED = json.loads(_SHIPPED_FILE.read_text(encoding="utf-8"))


class _Loaded(NamedTuple):
    """`Player` or `PublicGoodsModel`, with its members and its file's edits at import time."""

    cls: type
    members: dict[str, Any]
    edits: dict[str, str]


_loaded: dict[str, _Loaded] = {}  # by file name


def record_class(cls: type) -> None:
    """Remember the state of `Player` or `PublicGoodsModel` when the class is defined.

    Its file may be edited afterwards, while the old code keeps running. Other classes are ignored.
    """
    file = RULE_FILES.get(cls.__module__)
    if file and cls.__name__ in ("Player", "PublicGoodsModel"):
        _loaded[file] = _Loaded(cls, dict(vars(cls)), edits_on_disk(file))


def is_built_in_class(cls: type) -> bool:
    """Return whether the class is defined in agents.py or model.py, edited or not."""
    return cls.__module__ in RULE_FILES


def is_edited(method: str) -> bool:
    """Return whether a method such as "Player.payoff" had been edited when it was imported."""
    return any(method in loaded.edits for loaded in _loaded.values())


def edits() -> dict[str, Any]:
    """Return the parts of agents.py and model.py that differ from the release, by name.

    For an edit in a file, the value is a string, as in `edits_on_disk`. For a member that was
    assigned to a built-in class at run time, the value is that member.
    """
    found: dict[str, Any] = {}
    for file in RULE_FILES.values():
        if loaded := _loaded.get(file):
            found |= loaded.edits | _assigned_members(loaded)
        else:
            found |= edits_on_disk(file)
    return found


def comparable_edits() -> dict[str, str]:
    """Return `edits()` with strings for all values, so that two processes can compare them."""
    return {name: edit if isinstance(edit, str) else "assigned" for name, edit in edits().items()}


def notes_on_ignored_edits(engine: str) -> tuple[str, ...]:
    """Return a note that this engine ignores the user's edits, or nothing if there are none."""
    if not (names := list(edits())):
        return ()
    return (
        f"You have edited {join_with_and(names)}, but the engine {engine!r} has the paper's rules"
        " built in and ignores that. Only the engine 'mesa' runs agents.py and model.py.",
    )


def has_unloaded_edits() -> bool:
    """Return whether agents.py or model.py has been edited since Python loaded it."""
    return any(edits_on_disk(file) != loaded.edits for file, loaded in _loaded.items())


def edits_on_disk(file: str) -> dict[str, str]:
    """Return the new hash of each part of the file on disk that differs from the release.

    A deleted method has the value "removed". A file that cannot be parsed gives `{file: "broken"}`.
    """
    try:
        now = _hashes_in(file, (_PACKAGE / file).read_bytes())
    except OSError:  # An installation without source files cannot have been edited.
        return {}
    except (SyntaxError, ValueError):
        return {file: "broken"}
    shipped = _SHIPPED.get(file, {})
    names = sorted(now.keys() | shipped.keys())
    return {name: now.get(name, "removed") for name in names if now.get(name) != shipped.get(name)}


@lru_cache(maxsize=8)
def _hashes_in(file: str, text: bytes) -> dict[str, str]:
    """Return a hash of each method, and under the file's name a hash of the remaining code."""
    tree = ast.parse(text)
    hashes = {}
    for cls in tree.body:
        if isinstance(cls, ast.ClassDef):
            methods = [node for node in cls.body if isinstance(node, ast.FunctionDef)]
            for method in methods:
                hashes[f"{cls.name}.{method.name}"] = digest(plain_tree([method]))
                cls.body.remove(method)
    return hashes | {file: digest(plain_tree(tree))}


def _assigned_members(loaded: _Loaded) -> dict[str, Any]:
    """Return the members assigned to the class after import, as by `Player.payoff = fined`."""
    return {
        f"{loaded.cls.__name__}.{name}": member
        for name, member in vars(loaded.cls).items()
        if name not in loaded.members or member is not loaded.members[name]
        if name == "__init__" or not name.startswith("_")  # Libraries add private members.
    }


if __name__ == "__main__":
    record = {
        file: _hashes_in(file, (_PACKAGE / file).read_bytes()) for file in RULE_FILES.values()
    }
    _SHIPPED_FILE.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
