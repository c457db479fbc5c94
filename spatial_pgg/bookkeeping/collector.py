"""The model's record: a row for the start and one for each step."""

from collections.abc import Callable, Iterator, KeysView, Mapping, ValuesView
from contextlib import contextmanager
from copy import deepcopy
from functools import partial
from inspect import isfunction
from typing import Any

import mesa

from ..errors import InputError
from .neighbors import Neighbors
from .player import PlayerBookkeeping


def _refreshing_property(name: str) -> Any:
    """An attribute of Mesa's collector, brought up to date before it is read."""

    def read(collector: "StepCollector") -> Any:
        if name not in collector._kept:
            raise AttributeError(name)
        if collector.awaiting is not None:
            collector.collect(collector.awaiting)
        return collector._kept[name]

    def write(collector: "StepCollector", value: Any) -> None:
        collector._kept[name] = value

    return property(read, write)


@contextmanager
def holding_reporter_errors(model: Any) -> Iterator[None]:
    """In an experiment, keep a reporter's error until it is known whether that row is wanted."""
    model._reporter_error = None
    try:
        yield
    except Exception as error:
        if not model._holds_reporter_errors:
            raise
        model._reporter_error = error


class StepCollector(mesa.DataCollector):
    """The start is the state before the first update, however it was set."""

    model_vars = _refreshing_property("model_vars")
    _agent_records = _refreshing_property("_agent_records")
    _collection_steps = _refreshing_property("_collection_steps")

    def __init__(
        self, model: Any, model_reporters: Mapping[str, Any], agent_reporters: Mapping[str, Any]
    ) -> None:
        self._kept: dict[str, Any] = {}
        self.awaiting: Any = None  # the model, until it begins
        # By name, because a lambda cannot be pickled.
        of_model = {name: partial(_of_model, name) for name in model.model_reporters}
        of_agents = {name: partial(_of_agent, name) for name in model.agent_reporters}
        super().__init__({**model_reporters, **of_model}, {**agent_reporters, **of_agents})
        self._validated = True  # Mesa's check would wrap a reporter's error in one of its own
        self.awaiting = model

    def collect(self, model: Any) -> None:
        if self.awaiting is None:
            with holding_reporter_errors(model):
                super().collect(model)
            return
        self.awaiting = None
        try:
            self.collect_again(model)
        finally:
            self.awaiting = model

    def collect_again(self, model: Any) -> None:
        """In place of the last row."""
        for values in (*self.model_vars.values(), getattr(self, "_collection_steps", [])):
            del values[-1:]
        self.collect(model)


def _of_model(name: str, model: Any) -> Any:
    """Mesa's kinds of reporter: an attribute, a function, one with its arguments, or a method."""
    reporter: Callable[..., Any] | str | list[Any] = model.model_reporters[name]
    if isinstance(reporter, str):
        return getattr(model, reporter)
    if isinstance(reporter, list):
        return reporter[0](*reporter[1])
    if isfunction(reporter) or isinstance(reporter, partial):
        return reporter(model)
    return reporter()


def _of_agent(name: str, agent: Any) -> Any:
    reporter = agent.model.agent_reporters[name]
    try:
        if isinstance(reporter, str):
            value = getattr(agent, reporter)
        elif isinstance(reporter, list):
            value = reporter[0](agent, *reporter[1])
        else:
            value = reporter(agent)
    except AttributeError:
        if isinstance(agent, PlayerBookkeeping):
            raise
        return None  # another kind of agent, which lacks what players report
    return _snapshot(name, value)


def _snapshot(name: str, value: Any) -> Any:
    """Return a copy that later steps cannot change. The agents in it are not copied."""
    if isinstance(value, str | int | float | mesa.Agent | mesa.Model):
        return value
    if isinstance(value, mesa.agent.AgentSet | Neighbors | ValuesView | KeysView):
        value = list(value)
    if type(value) in (list, tuple, set):
        return type(value)(_snapshot(name, item) for item in value)
    if type(value) is dict:
        return {key: _snapshot(name, item) for key, item in value.items()}
    try:
        return deepcopy(value)
    except TypeError as error:
        raise InputError(f"the reporter {name!r} gives what cannot be recorded: {error}") from None
