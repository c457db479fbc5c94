"""Who makes a run's moves. A state holds all that the next move needs, so any can be gone back to.

From a seed, the steps are those of `pgg run` on the mover's engine.
"""

import random
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ....bookkeeping.model import Update
from ....engines import FAST, MESA
from ....engines.interface import Engine, can_go_on
from ....engines.kernel.simulate import CompiledStepper
from ....model import PublicGoodsModel
from ....parameters import DECLARED, Parameters
from ....population.network import Network
from ....population.starts import draw_start
from .inspection import index_of

LARGEST_FOR_AGENTS = 20  # beyond this side, the paper's full steps are the compiled engine's
MOST_PAIRS_FOR_AGENTS = 6400  # on a network: Σ k², to which a step's work is in proportion

Cells = NDArray[np.uint8]


@dataclass(frozen=True)
class State:
    strategies: Cells
    memory: Any  # the mover's own
    reports: dict[str, Any]
    weight: int = 0  # bytes, if they are many
    notes: tuple[str, ...] = ()  # on a user's model
    links: Network | None = None  # those in use, if a user's rule has changed any


class Mover(Protocol):
    engine: Engine

    def start(self, point: Parameters, seed: int) -> State: ...
    def step(self, state: State, point: Parameters) -> State: ...
    def update(self, state: State, point: Parameters) -> tuple[State, Update | None]: ...
    def paint(self, state: State, point: Parameters, strategies: Cells) -> State: ...
    def can_change(self, state: State, point: Parameters) -> bool: ...
    def agents(self, state: State, point: Parameters) -> PublicGoodsModel:
        """A model to ask questions of, which no later move depends on."""


def suits_agents(point: Parameters) -> bool:
    if point.network:
        return (point.network.degrees**2).sum() <= MOST_PAIRS_FOR_AGENTS
    return point.size <= LARGEST_FOR_AGENTS


def tuned(model: PublicGoodsModel, point: Parameters, names: Any) -> PublicGoodsModel:
    for name in names:
        setattr(model, name, getattr(point, name))
    return model


def arranged(model: PublicGoodsModel, now: Cells, wanted: Cells) -> None:
    for site in np.flatnonzero(now != wanted):
        model.grid.seated[site].strategy = int(wanted.flat[site])


def state_of(strategies: NDArray[Any], memory: Any) -> State:
    share = int(np.count_nonzero(strategies)) / strategies.size
    return State(strategies.astype(np.uint8), memory, {"cooperation": share})


LIVE = [name for name, parameter in DECLARED.items() if parameter.live]


class Agents:
    """The paper's model. Its whole state is the strategies and the generator's."""

    engine: Engine = MESA

    def __init__(self) -> None:
        self._model: PublicGoodsModel | None = None  # a large one is slow to make, so it waits
        self._in_model = np.zeros(0, np.uint8)

    def start(self, point: Parameters, seed: int) -> State:
        return state_of(
            draw_start(point, np.random.default_rng(seed)), _packed(random.Random(seed))
        )

    def step(self, state: State, point: Parameters) -> State:
        model = self._resumed(state, point)
        model.step()
        self._in_model = model.strategies.astype(np.uint8)
        return state_of(self._in_model, _packed(model.random))

    def update(self, state: State, point: Parameters) -> tuple[State, Update | None]:
        model = self._resumed(state, point)
        update = model.update()
        self._in_model = state.strategies.copy()
        self._in_model[index_of(model, update.site)] = model.grid.player_at(update.site).strategy
        return state_of(self._in_model, self._memory_of(model)), update

    def paint(self, state: State, point: Parameters, strategies: Cells) -> State:
        return state_of(strategies, state.memory)

    def can_change(self, state: State, point: Parameters) -> bool:
        return can_go_on(point, state.reports["cooperation"])

    def agents(self, state: State, point: Parameters) -> PublicGoodsModel:
        if self._model is None:
            self._model = PublicGoodsModel(**point.keywords() | {"initial": state.strategies})
            self._model.datacollector = None  # its record would grow without end
        else:
            arranged(self._model, self._in_model, state.strategies)
        self._in_model = state.strategies
        return tuned(self._model, point, LIVE)

    def _resumed(self, state: State, point: Parameters) -> PublicGoodsModel:
        model = self.agents(state, point)
        model.random.setstate((3, tuple(state.memory.tolist()), None))
        return model

    def _memory_of(self, model: PublicGoodsModel) -> Any:
        return _packed(model.random)


def _packed(generator: random.Random) -> NDArray[np.uint32]:
    return np.array(generator.getstate()[1], np.uint32)


class Kernel(Agents):
    """The paper's model among many players. Agents still make the single updates."""

    engine = FAST

    def start(self, point: Parameters, seed: int) -> State:
        lattice = CompiledStepper.at_start(point, seed)
        return state_of(lattice.strategies, lattice.state)

    def step(self, state: State, point: Parameters) -> State:
        lattice = CompiledStepper(point, state.strategies, seed=0)
        lattice.state = state.memory
        lattice.step()
        return state_of(lattice.strategies, lattice.state)

    def _resumed(self, state: State, point: Parameters) -> PublicGoodsModel:
        model = self.agents(state, point)
        model.random.seed(int(state.memory))
        return model

    def _memory_of(self, model: PublicGoodsModel) -> Any:
        return model.random.getrandbits(64)
