"""`pgg plot`: draw the figure of a stored sweep, without simulating anything."""

from pathlib import Path
from typing import Any

from ..errors import InputError, invalid_value
from ..experiments.storage.results import FIGURE, FIGURE_FORMATS, stored_sweep
from ..experiments.table import make_table
from ..files.output import as_path, writable_folder
from ..visualization.saving import save_figure
from ..visualization.sweep_figure import sweep_figure


def run(settings: dict[str, Any]) -> None:
    paths = _output_paths(settings)
    plan, ledger, *_ = stored_sweep(settings["folder"])
    figure = sweep_figure(make_table(plan, ledger), plan.networks)
    for path in paths:
        writable_folder(path.parent)
        save_figure(figure, path)
        print(f"Saved {path}")


def _output_paths(settings: dict[str, Any]) -> list[Path]:
    """Return the file in `--out`, or else a file in the sweep's folder for each `--format`."""
    if "out" in settings:
        path = as_path("out", settings["out"])
        if "format" in settings:
            raise InputError(
                "give either --out or --format; the extension of --out sets the format"
            )
        if path.exists():
            raise InputError(f"{path} exists already; choose another name")
        _check_format(path.suffix[1:].lower())
        return [path]
    folder = as_path("folder", settings["folder"])
    formats = [item.strip().lower() for item in settings.get("format", "png").split(",")]
    for suffix in formats:
        _check_format(suffix)
    return [folder / f"{FIGURE}.{suffix}" for suffix in formats]


def _check_format(suffix: str) -> None:
    if suffix not in FIGURE_FORMATS:
        raise invalid_value("format", suffix, "png, svg or pdf")
