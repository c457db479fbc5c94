"""Reads each player's payoff or agent reporter values, for pictures and the web page."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...bookkeeping.collector import StepCollector, agent_report
from ...errors import invalid_value, join_with_and
from ...model import PublicGoodsModel


def agent_reporters_of(model: PublicGoodsModel) -> dict[str, Callable[[Any], Any]]:
    """Return each agent reporter by name, as a function of a player.

    They come from the model's `agent_reporters`, and from any `DataCollector` that the user made.
    """
    reporters: dict[str, Any] = {
        name: partial(agent_report, name) for name in model.agent_reporters
    }
    if not isinstance(model.datacollector, StepCollector):
        reporters |= getattr(model.datacollector, "agent_reporters", {})
    return reporters


def player_values(model: PublicGoodsModel, name: str) -> NDArray[Any]:
    """Return an agent reporter's value for each player, laid out like `model.strategies`.

    The name "payoff" gives the payoffs, unless a reporter has that name. The array holds floats if
    all the values are real numbers or None (which becomes NaN). Otherwise it holds the values as
    objects. Booleans and enum members do not count as numbers.
    """
    reporters = agent_reporters_of(model)
    if name != "payoff" and name not in reporters:
        known = join_with_and(map(repr, reporters)) if reporters else "none"
        allowed = f"a built-in view such as 'payoff', or an agent reporter (the model has {known})"
        raise invalid_value("color_by", name, allowed)
    with _keeping_generators(model):
        if name not in reporters:
            return model.payoffs.astype(float)
        model.grid.catch_up()
        values = [reporters[name](player) for player in model.grid.seated]
    if all(value is None or _fits_a_scale(value) for value in values):
        array = np.array([np.nan if value is None else float(value) for value in values])
    else:
        array = np.fromiter(values, object, len(values))
    return array.reshape(model.grid.population.shape)


def _fits_a_scale(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | Enum)


@contextmanager
def _keeping_generators(model: PublicGoodsModel) -> Iterator[None]:
    """Restore the model's generators after the block, so that looking does not change the run."""
    pythons, numpys = model.random.getstate(), model.rng.bit_generator.state
    try:
        yield
    finally:
        model.random.setstate(pythons)
        model.rng.bit_generator.state = numpys
