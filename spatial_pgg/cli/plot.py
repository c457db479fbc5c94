"""pgg plot"""

from typing import Any

from ..errors import InputError, invalid_value
from ..experiments.storage.results import FIGURE, FIGURE_FORMATS, stored_sweep
from ..experiments.table import make_table
from ..files.output import as_path, writable_folder
from ..visualization.saving import save_figure
from ..visualization.sweep_figure import sweep_figure


def run(settings: dict[str, Any]) -> None:
    if "out" in settings:
        paths = [as_path("out", settings["out"])]
        if "format" in settings:
            raise InputError("the ending of out gives the format: give either out or format")
        if paths[0].exists():
            raise InputError(f"{paths[0]} exists already; choose another name")
        formats = [paths[0].suffix[1:].lower()]
    else:
        formats = [item.strip().lower() for item in settings.get("format", "png").split(",")]
        paths = [as_path("folder", settings["folder"]) / f"{FIGURE}.{suffix}" for suffix in formats]
    for suffix in formats:
        if suffix not in FIGURE_FORMATS:
            raise invalid_value("format", suffix, "png, svg or pdf")
    plan, ledger, *_ = stored_sweep(settings["folder"])
    figure = sweep_figure(make_table(plan, ledger), plan.networks)
    for path in paths:
        writable_folder(path.parent)
        save_figure(figure, path)
        print(f"Saved {path}")
