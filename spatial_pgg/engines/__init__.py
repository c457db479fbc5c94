"""The three engines that find out how runs end: `mesa`, `fast` and `exact`.

interface.py says what they have in common. An engine imports its libraries only when first used.
"""

from typing import Any

from ..errors import invalid_value
from .agents import MesaEngine
from .exact import ExactEngine
from .interface import Engine
from .kernel import FastEngine

MESA = MesaEngine()
FAST = FastEngine()
EXACT = ExactEngine()
ENGINES: dict[str, Engine] = {engine.name: engine for engine in (MESA, FAST, EXACT)}


def engine_named(name: Any, must_sample: bool = False) -> Engine:
    """Return the engine of that name, or raise InputError.

    With `must_sample`, only the engines that simulate runs are accepted.
    """
    names = [engine.name for engine in ENGINES.values() if engine.samples or not must_sample]
    if not isinstance(name, str) or name not in names:
        allowed = f"{', '.join(map(repr, names[:-1]))} or {names[-1]!r}"
        if must_sample:
            allowed += " to simulate individual runs"
        raise invalid_value("engine", name, allowed)
    return ENGINES[name]


def is_simulated(table: Any) -> Any:
    """Return a mask of the table's rows that come from simulated runs, and so have noise."""
    return table.engine.map(lambda name: ENGINES[name].samples).astype(bool)
