"""The mover of a user's model."""

import io
import pickle
import zlib
from dataclasses import replace
from types import FunctionType, ModuleType
from typing import Any

from ....bookkeeping.model import Update
from ....custom.description import CustomModel
from ....engines import MESA
from ....engines.agents.stepper import AgentStepper
from ....engines.interface import Engine
from ....model import PublicGoodsModel
from ....ownership.usage_note import usage_note
from ....parameters import Parameters
from .movers import LIVE, Cells, State, arranged, state_of, tuned

MOST_RECORDED = 1000  # rows that the model keeps in its collector, and so in each state
_CODE = (type, FunctionType, ModuleType)


class OwnAgents:
    """A user's model may keep anything anywhere, so each state is a pickle of the whole."""

    engine: Engine = MESA

    def __init__(self, model: CustomModel) -> None:
        self._custom = model
        self._live: tuple[State, Parameters, AgentStepper] | None = None  # spares most unpickling
        self._asked: tuple[State, Parameters, PublicGoodsModel] | None = None

    def start(self, point: Parameters, seed: int) -> State:
        run = AgentStepper(point, seed, self._custom, is_shown_live=True)
        if (usage := run.usage()) and (note := usage_note([usage], [point])):
            run.model._doubt(note)
        return self._frozen(run, point)

    def step(self, state: State, point: Parameters) -> State:
        run = self._taken(state, point)
        run.step()
        for values in getattr(run.model.datacollector, "model_vars", {}).values():
            del values[:-MOST_RECORDED]
        return self._frozen(run, point)

    def update(self, state: State, point: Parameters) -> tuple[State, Update | None]:
        run = self._taken(state, point)
        update = run.model.update()
        return self._frozen(run, point), update if isinstance(update, Update) else None

    def paint(self, state: State, point: Parameters, strategies: Cells) -> State:
        run = self._taken(state, point)
        arranged(run.model, state.strategies, strategies)
        run.model._running = None
        return self._frozen(run, point)

    def can_change(self, state: State, point: Parameters) -> bool:
        frozen = state.memory
        return frozen.running if frozen.point == point else self.agents(state, point).running

    def agents(self, state: State, point: Parameters) -> PublicGoodsModel:
        if self._asked is None or self._asked[0] is not state or self._asked[1] != point:
            self._asked = state, point, state.memory.thawed(point).model
        return self._asked[2]

    def _taken(self, state: State, point: Parameters) -> AgentStepper:
        """If the move fails, the run is not used again."""
        live, self._live = self._live, None
        return (
            live[2]
            if live and live[0] is state and live[1] == point
            else state.memory.thawed(point)
        )

    def _frozen(self, run: AgentStepper, point: Parameters) -> State:
        frozen = _Frozen(run, point)
        state = state_of(run.strategies, frozen)
        state = replace(state, reports=run.reports(), weight=len(frozen.data), links=run.links)
        state = replace(state, notes=tuple(sorted(run.doubts())))
        self._live = state, point, run
        return state


class _Frozen:
    def __init__(self, run: AgentStepper, point: Parameters) -> None:
        self.point, self.running = point, run.running
        pickler = _Pickler(buffer := io.BytesIO())
        self._code = pickler.code = {}
        pickler.dump(run)
        self.data = zlib.compress(buffer.getvalue(), 1)

    def thawed(self, point: Parameters) -> AgentStepper:
        unpickler = _Unpickler(io.BytesIO(zlib.decompress(self.data)))
        unpickler.code = self._code
        run = unpickler.load()
        # Only what the visitor has changed: the model may be steering the others itself.
        changed = [name for name in LIVE if getattr(point, name) != getattr(self.point, name)]
        tuned(run.model, point, changed)
        return run


class _Pickler(pickle.Pickler):
    """Keeps code by reference: a class from a user's file has no name to be pickled by."""

    code: dict[int, Any]

    def persistent_id(self, value: Any) -> int | None:
        if not isinstance(value, _CODE):
            return None
        self.code[id(value)] = value
        return id(value)


class _Unpickler(pickle.Unpickler):
    code: dict[int, Any]

    def persistent_load(self, key: int) -> Any:
        return self.code[key]
