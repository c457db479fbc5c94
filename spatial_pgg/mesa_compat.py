"""All that differs between Mesa 3.3 and 3.5."""

import itertools
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

import mesa
import pandas as pd

from .values.checks import check_whole


class _IdCounters(WeakKeyDictionary):
    def __getitem__(self, model: mesa.Model) -> Any:
        return self.setdefault(model, itertools.count(1))


class Agent(mesa.Agent):
    """Mesa 3.3 numbers agents in a dictionary that keeps every model alive; this one lets go."""

    _ids = _IdCounters()


class DataCollector(mesa.DataCollector):
    """Holds the start and every step, and gives `batch_run` the last state as the last row.

    After n steps, Mesa 3.3's `batch_run` reads entry n − 1, the last but one if entry 0 is the
    start. There the start is kept aside, and put back in the data frame.
    """

    _start: dict[str, list[Any]] | None = None

    def collect(self, model: mesa.Model) -> None:
        if model.steps == 1 and self._start is None and not hasattr(self, "_collection_steps"):
            self._start = dict(self.model_vars)
            self.model_vars: dict[str, list[Any]] = {name: [] for name in self._start}
        super().collect(model)

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        start = self._start or {}
        return pd.DataFrame(
            {name: start.get(name, []) + values for name, values in self.model_vars.items()}
        )


def portable_rng(rng: Any) -> Any:
    """NumPy's integers seed another stream in Mesa 3.3 and raise in 3.5; Python's work in both."""
    return check_whole("rng", rng, 0, 2**256) if isinstance(rng, Real | str) else rng
