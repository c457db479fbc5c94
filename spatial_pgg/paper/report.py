"""Build the HTML report that compares the paper's values with those computed here."""

import base64
import math
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from ..engines import ENGINES
from ..experiments.statistics.crossing import curves, find_crossing
from ..parameters import NEIGHBORHOOD_TITLE
from .printed_values import printed_values

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100%; max-height: 28rem } h2 { margin-top: 2.5rem }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 0.2rem 0.7rem; border-bottom: 1px solid #ddd; text-align: left }
"""
_SIMULATION_NOTE = (
    "The simulated crossing is fitted to the measured points alone, with a 95% interval; about one"
    " interval in twenty should miss the true crossing. At N = 10,000 the paper makes only one run"
    " per point. Near r* one run is mostly noise, so the plot for that size shows the trend but"
    " gives no crossing."
)
_TABLE_NOTE = (
    "Each of the paper's formulas is evaluated at the values shown, beside the r* computed here."
)


def compare_thresholds(simulations: list[pd.DataFrame]) -> pd.DataFrame:
    """Return a table of the paper's r*, the computed r*, and each curve's crossing.

    The *crossing* is the r at which ρ equals the value that it would have if payoffs did not
    matter. Curves with a single run per point are skipped, because they are too noisy to give one.
    """
    values = printed_values().set_index(["neighborhood", "size", "w"])
    values[["exact_crossing", "crossing", "crossing_low", "crossing_high"]] = math.nan
    for table in simulations:
        for engine, rows in table[table.runs != 1].groupby("engine"):
            for curve in curves(rows):
                key = tuple(curve.iloc[0][["neighborhood", "size", "w_l"]])
                found = find_crossing(curve)
                if not ENGINES[str(engine)].samples:
                    values.loc[key, "exact_crossing"] = found.r
                else:
                    values.loc[key, ["crossing", "crossing_low", "crossing_high"]] = (
                        found.r,
                        found.low,
                        found.high,
                    )
    return values.reset_index()


def report_html(
    record: dict[str, Any],
    values: pd.DataFrame,
    figures: dict[str, tuple[Path, str]],
    tables: dict[int, pd.DataFrame],
) -> str:
    """Return the report as one HTML page, with its figures embedded.

    `record` is the content of reproduction.json, and `values` comes from `compare_thresholds`.
    `figures` maps a figure's number to its PNG file and its caption.
    """
    printed = values.dropna(subset="printed")
    agreeing = int(((printed.printed - printed.ours).abs() <= 5e-5).sum())
    made_with = "; ".join(
        ", ".join(f"{name} {number}" for name, number in versions.items())
        for versions in record["versions"]
    )
    body = [
        "<h1>When greediness and self-confidence meet in a social dilemma: a reproduction</h1>",
        _paragraph(
            "The paper is by Chaoqian Wang, Wenqiang Zhu and Attila Szolnoki (2023),"
            " doi:10.1016/j.physa.2023.129033. Everything below was computed by spatial-pgg, with"
            f" {record['effort']} effort and seed {record['seed']}. The data are in the CSV files"
            " beside this one."
        ),
        "<h2>The critical synergy factor r*</h2>",
        _paragraph(
            f"{agreeing} of the {len(printed)} printed values agree with ours to four decimals."
        ),
        _html_table(_format_thresholds(values)),
        _paragraph(_SIMULATION_NOTE),
    ]
    for number, (path, caption) in figures.items():
        image = base64.b64encode(path.read_bytes()).decode()
        body += [
            f"<h2>Figure {escape(number)}</h2>",
            f'<img alt="{escape(caption)}" src="data:image/png;base64,{image}">',
            _paragraph(caption),
        ]
    for table_number, table in tables.items():
        gap = (table.printed - table.ours).abs().max()
        shown = table.assign(
            neighborhood=table.neighborhood.map(NEIGHBORHOOD_TITLE),
            N=table.N.map("{:g}".format).replace("inf", "∞"),
            w_l=table.w_l.map("{:.3g}".format),
            w_r=table.w_r.map("{:.3g}".format),
        )
        body += [
            f"<h2>Table {table_number}</h2>",
            _paragraph(f"{_TABLE_NOTE} The largest difference is {gap:.1e}."),
            _html_table(shown),
        ]
    body.append(_paragraph(f"Made with {made_with}."))
    head = f'<meta charset="utf-8"><title>The paper reproduced</title><style>{_STYLE}</style>'
    return (
        f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n'
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def _format_thresholds(values: pd.DataFrame) -> pd.DataFrame:
    """Return the table from `compare_thresholds` with headings and numbers for display."""
    interval = "{0.crossing:.4f} ({0.crossing_low:.4f} to {0.crossing_high:.4f})".format
    return pd.DataFrame(
        {
            "neighbourhood": values.neighborhood.map(NEIGHBORHOOD_TITLE),
            "N": (values["size"] ** 2).map("{:,}".format),
            "w": values.w.map("{:g}".format),
            "printed": values.printed.map("{:.4f}".format).replace("nan", "not printed"),
            "ours": values.ours,
            "exact chain crosses at": values.exact_crossing,
            "simulation crosses at": values.apply(interval, axis=1).where(values.crossing.notna()),
        }
    )


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _html_table(table: pd.DataFrame) -> str:
    return table.to_html(index=False, border=0, na_rep="–", float_format="{:.4f}".format)
