"""Makes one run of the fast engine step by step.

A single update must return a report of what happened, which compiled code does not give. Single
updates are therefore made by a Mesa model that is kept in the same state.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from ...parameters import Parameters
from ...population import population_of, site_count
from ...population.payoffs import costs, shares_matrix
from ...population.starts import draw_start
from ..stepper import ExplainedUpdate, State, Stepper, Strategies, can_go_on
from .death_birth import DeathBirthSteps
from .simulate import SimulatorSteps, is_the_papers_model

if TYPE_CHECKING:
    from ...model import PublicGoodsModel


class CompiledStepper(Stepper):
    """One compiled run, whose whole state is its strategies and one 64-bit random counter."""

    cooperators: int
    _strategies: Strategies | None  # None after a step, when they must be read from `_steps`

    def __init__(self, point: Parameters, strategies: NDArray[np.integer], seed: int) -> None:
        self._point = point
        self._counter = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]
        self._model: PublicGoodsModel | None = None  # built on first use, since that is slow
        self._in_model = np.zeros(0, np.uint8)  # the strategies that `_model` has
        self.set_strategies(strategies.astype(np.uint8))

    @classmethod
    def at_start(cls, point: Parameters, seed: int) -> Self:
        """Return a new run, whose starting strategies are drawn with the seed."""
        return cls(point, draw_start(point, np.random.default_rng(seed)), seed)

    @cached_property
    def _steps(self) -> DeathBirthSteps | SimulatorSteps:
        """The compiled run. It is built at the first step after `set_strategies`."""
        self._point.check_without_agents("the engine 'fast'")
        kind = DeathBirthSteps if is_the_papers_model(self._point) else SimulatorSteps
        return kind(self._point, self.strategies.ravel())

    def step(self) -> None:
        if self.running:
            self._counter, self.cooperators = self._steps.step(self._counter, self.cooperators)
            self._strategies = None

    def update(self) -> ExplainedUpdate | None:
        from ..agents.stepper import code_of

        model = self.model_at(self.save(), self._point)
        model.random.seed(int(self._counter))
        report = model.update()
        self._counter = model.random.getrandbits(64)
        # Only the updated player is read back, since reading all would take longer than the update.
        site = model.grid.population.number(report.site) if self._point.network else report.site
        self._in_model = self.strategies.copy()
        self._in_model[site] = code_of(model.grid.player_at(report.site))
        self.set_strategies(self._in_model)
        return ExplainedUpdate(report, int(self._in_model[site]))

    def set_strategies(self, strategies: Strategies) -> None:
        self._strategies = strategies
        self.cooperators = int(np.count_nonzero(strategies))
        vars(self).pop("_steps", None)  # The cached `_steps` has the old strategies.

    @property
    def running(self) -> bool:
        return can_go_on(self._point, self.reports())

    @property
    def cooperation(self) -> float:
        return self.cooperators / site_count(self._point)

    @property
    def strategies(self) -> Strategies:
        if self._strategies is not None:
            return self._strategies
        population = population_of(self._point)
        without_padding = self._steps.simulator.strategies[: population.sites]
        return without_padding.astype(np.uint8).reshape(population.shape)

    def player_values(self, name: str) -> NDArray[Any]:
        assert name == "payoff"  # The built-in model has no agent reporters.
        point = self._point
        links = population_of(point).adjacency
        strategies = self.strategies
        cooperates = strategies.ravel().astype(float)
        received = shares_matrix(links, point.w_l, point.income) @ (links @ cooperates + cooperates)
        payoffs = point.cost * (point.r * received - costs(links, point.income) * cooperates)
        return payoffs.reshape(strategies.shape)

    def reports(self) -> dict[str, Any]:
        return {"cooperation": self.cooperation}

    def save(self) -> State:
        return State(self.strategies, self.reports(), memory=self._counter)

    def resume(self, state: State, point: Parameters) -> None:
        self._point = point
        self._counter = state.memory
        self.set_strategies(state.strategies)

    def model_at(self, state: State, point: Parameters) -> PublicGoodsModel:
        # Mesa takes a second to import, and `pgg run --engine fast` does not need it.
        from ..agents.stepper import change_parameters, change_strategies

        if self._model is None:
            self._model = self._new_model(point, state.strategies)
            self._model.datacollector = None  # Nothing reads the collector's rows.
        else:
            change_strategies(self._model, self._in_model, state.strategies)
        self._in_model = state.strategies
        change_parameters(self._model, point)
        return self._model

    def _new_model(self, point: Parameters, strategies: Strategies) -> PublicGoodsModel:
        from ...model import PublicGoodsModel

        return PublicGoodsModel(**point.keywords() | {"initial": strategies})
