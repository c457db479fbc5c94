"""Short ways to change a rule in a test."""

import inspect

import mesa
import pandas as pd

from spatial_pgg import Player, PublicGoodsModel


def model_with(**rules):
    """A model whose players have these methods."""
    return type("Model", (PublicGoodsModel,), {"player_class": type("Own", (Player,), rules)})


def batch_rows(model, seeds, max_steps=1000, period=-1, **parameters):
    seeds = {"rng": seeds}
    if "rng" not in inspect.signature(mesa.batch_run).parameters:
        parameters, seeds = parameters | seeds, {}
    options = {"max_steps": max_steps, "data_collection_period": period, "display_progress": False}
    return pd.DataFrame(mesa.batch_run(model, parameters, **seeds, **options))


class BecomesAStar(PublicGoodsModel):
    def step(self):
        hub, *leaves = self.players
        hub.neighbors = leaves
        for leaf in leaves:
            leaf.neighbors = [hub]
        super().step()
