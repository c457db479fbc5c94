"""Continuing the runs of a user's model that were stored in format 1.

That format's hash misses many an edit, and its luck could be biased by an override. So the first
runs of each point are made again, and have to come out as they were stored.
"""

import hashlib
import inspect
import math
import platform
from collections.abc import Iterable
from enum import Enum, auto
from typing import Any

from ...engines.interface import new_stop_flag
from ..plan import Plan
from ..runner import Done, Finished, run_block

REPLAYED = 20  # runs of each point, at least


class Replay(Enum):
    SAME = auto()
    SAME_ENDS = auto()  # the same runs, but their luck or their start was recorded wrongly
    EDITED = auto()


def replay(plan: Plan, record: dict[str, Any], blocks: Iterable[Finished]) -> Replay:
    assert plan.model is not None
    minor = platform.python_version().rpartition(".")[0]
    made_here = record["versions"][0]["python"].startswith(f"{minor}.")  # it hashed bytecode
    if made_here and _first_label(plan.model.cls) != record["model"]:
        return Replay.EDITED
    verdict = Replay.SAME
    replayed = {point: Done() for point in plan.points}
    for point, runs, then, *_ in sorted(blocks, key=lambda block: block.runs.start):
        if replayed[point].tally.runs < REPLAYED:
            replayed[point].add(runs, then)
            now = run_block(plan.engine, plan.block(point, runs), new_stop_flag()).tally
            if (now.count_squared, now.steps) != (then.count_squared, then.steps):
                return Replay.EDITED
            if now.moved or not math.isclose(now.drift, then.drift, abs_tol=1e-9):
                verdict = Replay.SAME_ENDS
    return verdict


def _first_label(model: Any) -> str:
    digest = hashlib.sha256()
    for cls in (*model.__mro__, *model.player_class.__mro__):
        if cls.__module__.partition(".")[0] in ("spatial_pgg", "mesa", "builtins", "typing"):
            continue
        for name, member in sorted(vars(cls).items()):
            function = getattr(member, "fget", getattr(member, "__func__", member))
            if inspect.isfunction(function):
                digest.update(f"{name} {_code_text(function.__code__)}".encode())
            elif isinstance(member, int | float | str) and not name.startswith("__"):
                digest.update(f"{name} {member!r}".encode())
    return f"{model.__name__}-{digest.hexdigest()[:12]}"


def _code_text(part: Any) -> str:
    if inspect.iscode(part):
        return repr((part.co_code, part.co_names, [_code_text(inner) for inner in part.co_consts]))
    return repr(sorted(map(repr, part)) if isinstance(part, frozenset) else part)
