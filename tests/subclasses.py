"""Helpers that build and run subclasses of the model in tests."""

import inspect

import mesa
import pandas as pd

from spatial_pgg import Player, PublicGoodsModel


def model_with(**rules):
    """Return a model class whose players have the given methods."""
    return type("Model", (PublicGoodsModel,), {"player_class": type("Own", (Player,), rules)})


def batch_rows(model, seeds, max_steps=1000, period=-1, **parameters):
    """Return the rows of `mesa.batch_run`, whose way of taking seeds depends on the version."""
    seeds = {"rng": seeds}
    if "rng" not in inspect.signature(mesa.batch_run).parameters:
        parameters, seeds = parameters | seeds, {}
    options = {"max_steps": max_steps, "data_collection_period": period, "display_progress": False}
    return pd.DataFrame(mesa.batch_run(model, parameters, **seeds, **options))


class BecomesAStar(PublicGoodsModel):
    """A model that links its players as a star, with the first as the hub, before each step."""

    def step(self):
        hub, *leaves = self.players
        hub.neighbors = leaves
        for leaf in leaves:
            leaf.neighbors = [hub]
        super().step()
