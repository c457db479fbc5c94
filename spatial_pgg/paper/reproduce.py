"""Reproduce the paper: write its figures, their data, its tables and a report into a folder.

The *effort* (quick, default or full) sets the number of runs. The folder's *record*,
reproduction.json, holds the effort, the seed and the figures made so far. A later call uses the
record to resume or extend the work.
"""

import json
from pathlib import Path
from typing import Any

from ..errors import InputError, invalid_value
from ..experiments.storage.results import locked
from ..experiments.workers.pool import Pool
from ..files.output import refuse_to_overwrite, version_history, write_csv, write_json, write_text
from ..values.checks import check_seed
from ..visualization.saving import save_figure
from . import figures
from .printed_values import table_as_numbers
from .report import compare_thresholds, report_html
from .simulations import EFFORTS, run_panels

FORMAT = 1  # the version of the record's format
RECORD_FILE = "reproduction.json"
REPORT_FILE = "report.html"

_LINES_CAPTION = (
    "r* against the organiser's share, against self-confidence, and against both at once"
)
_HEAT_MAP_CAPTION = "r* over the plane of both weights, with the diagonal w_L = w_R dotted"
_SIMULATION_CAPTION = "ρ against r from a random start, with up to 40,000 steps per run"
CAPTIONS = {
    "1": "The plane of the two weights, and where the classic game lies in it.",
    "2": f"{_LINES_CAPTION}; von Neumann. Stars mark w₀, the w at which r* is lowest.",
    "3": f"{_HEAT_MAP_CAPTION}; von Neumann.",
    "4": f"{_SIMULATION_CAPTION}; von Neumann.",
    "A1": f"{_LINES_CAPTION}; Moore. On lattices of 6×6 or more, r* is lowest at w = 0, since the"
    " formula for w₀ gives a negative value.",
    "A2": f"{_HEAT_MAP_CAPTION}; Moore.",
    "A3": f"{_SIMULATION_CAPTION}; Moore. The paper's caption says G = 5, but its numbers are"
    " those of G = 9.",
}
_OUTPUTS = [REPORT_FILE, "r_star.csv", "table1.csv", "table2.csv", "runs"] + [
    f"figure{number}.{suffix}" for number in CAPTIONS for suffix in ("png", "pdf", "csv")
]


def check_figures(text: str | None) -> list[str]:
    """Return the figure numbers in a list such as "2,A1", or all of them for None."""
    if text is None:
        return list(CAPTIONS)
    chosen = [item.strip().upper() for item in text.split(",")]
    if not set(chosen) <= CAPTIONS.keys():
        raise invalid_value("only", text, f"a list from {','.join(CAPTIONS)}")
    return chosen


def reproduce(
    folder: Path, chosen: list[str], effort: str, seed: int | None, pool: Pool, progress: bool
) -> Path:
    """Write the chosen figures, the tables and the report, and return the report's path.

    If the folder already holds a reproduction, its work is resumed or extended.
    """
    if not (folder / RECORD_FILE).exists():
        refuse_to_overwrite(folder, _OUTPUTS)
    with locked(folder):
        record = _updated_record(folder / RECORD_FILE, chosen, effort, seed)
        # The new effort and figures are recorded only when the work is done. So a user who
        # interrupts a mistaken --full can still continue with less effort.
        before = _read_record(folder / RECORD_FILE) if (folder / RECORD_FILE).exists() else {}
        done_so_far = {
            "effort": before.get("effort", EFFORTS[0]),
            "figures": before.get("figures", []),
        }
        write_json(folder / RECORD_FILE, record | done_so_far)
        simulations = []
        pictures = {}
        for number in record["figures"]:
            neighborhood = "moore" if number.startswith("A") else "von_neumann"
            if number == "1":
                figure, data = figures.weight_plane_figure()
            elif number in ("2", "A1"):
                figure, data = figures.r_star_line_figure(neighborhood)
            elif number in ("3", "A2"):
                figure, data = figures.r_star_heat_map_figure(neighborhood)
            else:
                table = run_panels(
                    folder / "runs", neighborhood, effort, record["seed"], pool, progress
                )
                figure, data = figures.simulation_figure(table)
                simulations.append(table)
            for suffix in ("png", "pdf"):
                save_figure(figure, folder / f"figure{number}.{suffix}", dpi=150)
            write_csv(folder / f"figure{number}.csv", data)
            pictures[number] = folder / f"figure{number}.png", CAPTIONS[number]

        values = compare_thresholds(simulations)
        tables = {number: table_as_numbers(number) for number in (1, 2)}
        write_csv(folder / "r_star.csv", values)
        for table_number, table in tables.items():
            write_csv(folder / f"table{table_number}.csv", table)
        write_text(folder / REPORT_FILE, report_html(record, values, pictures, tables))
        write_json(folder / RECORD_FILE, record)
    return folder / REPORT_FILE


def _updated_record(path: Path, chosen: list[str], effort: str, seed: int | None) -> dict[str, Any]:
    """Return the stored record, if any, extended by the requested figures and effort.

    Raise InputError if the request has a different seed or a lower effort than the record.
    """
    stored: dict[str, Any] = {
        "effort": effort,
        "seed": check_seed(seed),
        "figures": [],
        "versions": [],
    }
    if path.exists():
        stored = _read_record(path)
    if seed is not None and seed != stored["seed"]:
        raise InputError(
            f"{path.parent} holds a reproduction with seed {stored['seed']}, not {seed}; leave the"
            " seed out, or choose another folder"
        )
    if EFFORTS.index(effort) < EFFORTS.index(stored["effort"]):
        raise InputError(
            f"{path.parent} holds a reproduction with {stored['effort']} effort, not {effort};"
            " ask for at least as much, or choose another folder"
        )
    return {
        "format": FORMAT,
        "effort": effort,
        "seed": stored["seed"],
        "figures": [number for number in CAPTIONS if number in chosen + stored["figures"]],
        "versions": version_history(stored["versions"]),
    }


def _read_record(path: Path) -> dict[str, Any]:
    """Return the stored record, or raise InputError if it is damaged or from a newer release."""
    try:
        record = json.loads(path.read_bytes())
        is_newer = record["format"] > FORMAT
        if not is_newer and not _has_valid_settings(record):
            raise ValueError("a setting has an invalid value")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is damaged ({error}); restore it, or use another folder"
        ) from None
    if is_newer:
        raise InputError(
            f"{path} has format {record['format']}, newer than this release's {FORMAT}"
        )
    return record


def _has_valid_settings(record: dict[str, Any]) -> bool:
    types = {"seed": int, "figures": list, "versions": list}
    return record["effort"] in EFFORTS and all(
        isinstance(record[name], expected) for name, expected in types.items()
    )
