"""Makes one run of a user's game on the fast engine, step by step."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ....custom.description import CustomModel
from ....games.payoffs import payoffs
from ....parameters import Parameters
from ....population.starts import draw_start
from ....values.pattern import Pattern
from ...stepper import State, Strategies
from ..simulate import schedule_of
from ..stepper import CompiledStepper
from . import loops
from .arenas import CODE
from .simulate import new_rule, start_of

if TYPE_CHECKING:
    from ....model import PublicGoodsModel


class GameStepper(CompiledStepper):
    """One compiled run of a game. Its `strategies` hold the codes of the players' kinds."""

    def __init__(self, point: Parameters, seed: int, custom: CustomModel) -> None:
        assert point.kinds is not None
        self._kinds = point.kinds
        self._custom = custom
        self.live_parameters = frozenset(custom.parameters)
        super().__init__(point, draw_start(point, np.random.default_rng(seed)), seed)

    @cached_property
    def _steps(self) -> Any:
        """The compiled rule and its arena. It is built at the first step after `set_strategies`."""
        rule = new_rule(self._point, self._custom.table_at(self._point))
        loops.set_start(rule.arena, start_of(self._point, self.strategies), np.uint64(0))
        return rule

    def step(self) -> None:
        if self.running:
            rule, strategies = self._steps, np.array(self._kinds.strategies, float)
            schedule = schedule_of(self._point)
            self._counter, _ = loops.one_step(rule, strategies, schedule, np.uint64(self._counter))
            self._take_codes((rule.arena.cells & CODE).reshape(self.strategies.shape))

    def set_strategies(self, strategies: Strategies) -> None:
        super().set_strategies(strategies)
        self._take_codes(strategies)

    def _take_codes(self, codes: Strategies) -> None:
        self._strategies = codes
        self._counts = [int(np.count_nonzero(codes == code)) for code in range(len(self._kinds))]
        self.cooperators = int(np.dot(self._counts, self._kinds.strategies))

    def player_values(self, name: str) -> NDArray[Any]:
        assert name == "payoff"  # A game has no agent reporters.
        codes, table = self.strategies, self._custom.table_at(self._point)
        return payoffs(table, self._point, codes.ravel()).reshape(codes.shape)

    def reports(self) -> dict[str, Any]:
        shares = [count / self.strategies.size for count in self._counts]
        return super().reports() | self._kinds.shares_by_column(shares)

    def can_change_live(self, names: set[str], point: Parameters) -> bool:
        return True

    def model_at(self, state: State, point: Parameters) -> PublicGoodsModel:
        model = super().model_at(state, point)
        for name, value in (self._custom.defaults | dict(point.own)).items():
            setattr(model, name, value)
        return model

    def _new_model(self, point: Parameters, strategies: Strategies) -> PublicGoodsModel:
        keywords = self._custom.presets.keywords(point)
        return self._custom.cls(**keywords | {"initial": Pattern.from_codes(strategies)})
