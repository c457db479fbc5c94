"""Finds edits to agents.py and model.py themselves, which make them a user's own rules.

shipped.json has a hash of each method as we ship it. Comments, docstrings and layout do not count.
After changing either file on purpose, run `python -m spatial_pgg.ownership.edits`.
"""

import ast
import json
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import listed
from .source import digest, plain_tree

RULE_FILES = {"spatial_pgg.agents": "agents.py", "spatial_pgg.model": "model.py"}
_PACKAGE = Path(__file__).parents[1]
_SHIPPED_FILE = Path(__file__).with_name("shipped.json")
_SHIPPED = json.loads(_SHIPPED_FILE.read_text(encoding="utf-8"))


class _Loaded(NamedTuple):
    """The class of one of the two files, as it was when Python ran the file."""

    cls: type
    members: dict[str, Any]
    edits: dict[str, str]


_loaded: dict[str, _Loaded] = {}  # by file


def record_class(cls: type) -> None:
    """Remember a class of the teaching text as it is made, since its file may be edited later."""
    file = RULE_FILES.get(cls.__module__)
    if file and cls.__name__ in ("Player", "PublicGoodsModel"):
        _loaded[file] = _Loaded(cls, dict(vars(cls)), edits_on_disk(file))


def is_built_in_class(cls: type) -> bool:
    """Return whether the class is defined in agents.py or model.py, edited or not."""
    return cls.__module__ in RULE_FILES


def is_edited(method: str) -> bool:
    """Return whether a method such as `Player.payoff` differed in the file that was loaded."""
    return any(method in loaded.edits for loaded in _loaded.values())


def edits() -> dict[str, Any]:
    """Return each part that is not as shipped, by name.

    The value is a hash for an edit in a file, and the new member for one assigned to our class.
    """
    found: dict[str, Any] = {}
    for file in RULE_FILES.values():
        if loaded := _loaded.get(file):
            found |= loaded.edits | _assigned_members(loaded)
        else:
            found |= edits_on_disk(file)
    return found


def marks_of_edits() -> dict[str, str]:
    """Return the edits in a form that two processes can compare."""
    return {name: edit if isinstance(edit, str) else "assigned" for name, edit in edits().items()}


def notes_on_ignored_edits(engine: str) -> tuple[str, ...]:
    """Return a note if there are edits, for an engine that has its own copy of the rules."""
    if not (names := list(edits())):
        return ()
    return (
        f"You have edited {listed(names)}, but the engine {engine!r} has the paper's rules built in"
        " and ignores that. Only the engine 'mesa' runs agents.py and model.py.",
    )


def has_unloaded_edits() -> bool:
    """Return whether a file has been edited since Python loaded it."""
    return any(edits_on_disk(file) != loaded.edits for file, loaded in _loaded.items())


def edits_on_disk(file: str) -> dict[str, str]:
    try:
        now = _hashes_in(file, (_PACKAGE / file).read_bytes())
    except OSError:  # an installation without sources cannot have been edited
        return {}
    except (SyntaxError, ValueError):
        return {file: "broken"}
    shipped = _SHIPPED.get(file, {})
    names = sorted(now.keys() | shipped.keys())
    return {name: now.get(name, "removed") for name in names if now.get(name) != shipped.get(name)}


@lru_cache(maxsize=8)
def _hashes_in(file: str, text: bytes) -> dict[str, str]:
    """Return a hash of each method in the file, and one of all the rest under the file's name."""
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
    """Return what was set on our class later, as by `Player.payoff = fined` in a notebook."""
    return {
        f"{loaded.cls.__name__}.{name}": member
        for name, member in vars(loaded.cls).items()
        if name not in loaded.members or member is not loaded.members[name]
        if name == "__init__" or not name.startswith("_")  # libraries add private ones
    }


if __name__ == "__main__":
    record = {
        file: _hashes_in(file, (_PACKAGE / file).read_bytes()) for file in RULE_FILES.values()
    }
    _SHIPPED_FILE.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
