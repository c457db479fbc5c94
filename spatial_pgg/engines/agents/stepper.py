"""Runs the built-in Mesa model step by step. custom_stepper.py extends this for a user's model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import PublicGoodsModel
from ...parameters import LIVE_NAMES, Parameters
from ..stepper import ExplainedUpdate, State, Stepper, Strategies
from .player_values import player_values

_RANDOM_STATE_VERSION = 3  # the first item of `random.Random.getstate()`


class AgentStepper(Stepper):
    """One run of the built-in model, whose whole state is its strategies and random state."""

    model: PublicGoodsModel

    def __init__(self, point: Parameters, seed: int, model_class: type = PublicGoodsModel) -> None:
        self.model = model_class(**point.keywords(), rng=seed)
        self.model.datacollector = None  # Nothing reads its rows, which would pile up.
        self.model._warns = False  # This skips slow checks that only a user's rules need.
        self.model._begin()

    def step(self) -> None:
        self.model.step()

    def update(self) -> ExplainedUpdate | None:
        report = self.model.update()
        return ExplainedUpdate(report, code_of(self.model.grid.player_at(report.site)))

    def set_strategies(self, strategies: Strategies) -> None:
        change_strategies(self.model, self.strategies, strategies)

    @property
    def running(self) -> bool:
        return self.model.running

    @property
    def strategies(self) -> Strategies:
        return codes_of(self.model)

    def player_values(self, name: str) -> NDArray[Any]:
        return player_values(self.model, name)

    def reports(self) -> dict[str, float]:
        return {"cooperation": self.model.cooperation}

    def save(self) -> State:
        _, words, _ = self.model.random.getstate()
        return State(self.strategies, self.reports(), memory=np.array(words, np.uint32))

    def resume(self, state: State, point: Parameters) -> None:
        words: NDArray[np.uint32] = state.memory
        self.model_at(state, point)
        self.model.random.setstate((_RANDOM_STATE_VERSION, tuple(words.tolist()), None))

    def model_at(self, state: State, point: Parameters) -> PublicGoodsModel:
        self.set_strategies(state.strategies)
        change_parameters(self.model, point)
        return self.model


def code_of(player: Any) -> int:
    """Return the player's strategy, or in a user's game the code of its kind."""
    return player._kind_code if player.model.made_with.kinds else player.strategy


def codes_of(model: PublicGoodsModel) -> Strategies:
    """Return `code_of` each player, laid out like `model.strategies`."""
    strategies = model.strategies.astype(np.uint8)
    if model.made_with.kinds:
        strategies.flat[:] = list(map(code_of, model.grid.seated))
    return strategies


def change_strategies(model: PublicGoodsModel, current: Strategies, wanted: Strategies) -> None:
    """Switch the players whose current strategy is not the wanted one."""
    kinds = model.made_with.kinds
    for site in np.flatnonzero(current != wanted):
        if kinds:
            model.grid.seated[site].kind = kinds.by_code[wanted.flat[site]]
        else:
            model.grid.seated[site].strategy = int(wanted.flat[site])


def change_parameters(model: PublicGoodsModel, point: Parameters) -> None:
    """Give the model the point's values of the parameters that can change in a run."""
    for name in LIVE_NAMES:
        setattr(model, name, getattr(point, name))
