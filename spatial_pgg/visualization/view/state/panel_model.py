"""Makes the Mesa model that is passed to *panels*, a user's own Solara components on the page."""

import mesa
import numpy as np

from ....engines.agents.stepper import AgentStepper
from ....model import PublicGoodsModel
from .lab import Lab
from .run import Run


class PanelModels:
    """Makes the models for one visitor's panels. Changing such a model does not change the run."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._run: Run | None = None
        # The stepper is slow to build, so it is reused until the lab has a different run.
        self._agents: AgentStepper | None = None

    def current(self) -> PublicGoodsModel:
        """Return a model in the state that the page shows.

        It is always a new object, because Solara does not redraw a panel for the same object.
        """
        run = self._lab.run
        if run.saves_models:
            return run.copy_of_users_model()
        scene = self._lab.scene
        if self._agents is None or run is not self._run:
            model_class = scene.model.cls if scene.model else PublicGoodsModel
            self._run, self._agents = run, AgentStepper(run.point, scene.seed, model_class)
        agents = self._agents.model_at(run.frame.state, run.point)
        for name in scene.custom_parameters:
            setattr(agents, name, scene.value_of(name))
        _add_history(agents, run)
        model = object.__new__(type(agents))
        model.__dict__.update(vars(agents))
        return model


def _add_history(model: PublicGoodsModel, run: Run) -> None:
    """Set the model's step count and collected data as if it had made the run itself."""
    steps = int(run.frame.time)
    for name in vars(model).keys() & {"steps", "time", "_time"}:  # Mesa's versions differ.
        model.__dict__[name] = steps
    rows = np.searchsorted(run.series.times, np.arange(steps + 1))
    model.datacollector = mesa.DataCollector(
        {"cooperation": "cooperation", **model.model_reporters}
    )
    for name in run.share_names:
        shares = run.series.columns[name]
        model.datacollector.model_vars[name] = [shares[row] for row in rows]
