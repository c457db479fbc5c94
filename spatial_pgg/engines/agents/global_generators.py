"""Reads the state of the global random generators, to detect a model that draws from them."""

import pickle
import random
from typing import Any

import numpy as np


def global_generator_states() -> tuple[Any, Any]:
    """Return the states of Python's and NumPy's global generators, in a form that `==` compares."""
    return random.getstate(), pickle.dumps(np.random.get_state(legacy=False))
