"""Make the files that a visitor can download, from the state of their page (a `Lab`).

A function returns None if there is nothing to save.
"""

from typing import NamedTuple

import networkx as nx

from ...files.output import csv_text
from ...files.patterns import pattern_text
from ...values.pattern import Pattern
from .state.command import NETWORK_FILE, START_FILE
from .state.lab import Lab
from .state.lesson_game import GAME_FILE, game_file_text


class Download(NamedTuple):
    name: str
    text: str


def pattern_file(lab: Lab) -> Download:
    """Return the strategies or kinds that the page shows, as a file from which a run can start."""
    point, pattern = lab.scene.point, Pattern.from_codes(lab.run.frame.strategies)
    return Download("pattern.txt", pattern_text(pattern, point.network, point.kinds))


def series_file(lab: Lab) -> Download:
    return Download("series.csv", csv_text(lab.run.series.table()))


def start_file(lab: Lab) -> Download | None:
    """Return the starting pattern, named as in the `pgg run` command that the page shows."""
    point = lab.scene.point
    if not isinstance(point.initial, Pattern):
        return None
    return Download(START_FILE, pattern_text(point.initial, point.network, point.kinds))


def network_file(lab: Lab) -> Download | None:
    """Return the network as GraphML, named as in the `pgg run` command that the page shows."""
    network = lab.scene.point.network
    if not network:
        return None
    return Download(NETWORK_FILE, "\n".join(nx.generate_graphml(network.graph())))


def game_file() -> Download:
    """Return the game of the lesson on loners, named as in the command that the page shows."""
    return Download(GAME_FILE, game_file_text())


def results_file(lab: Lab) -> Download | None:
    """Return the table of the Experiment tab."""
    table = lab.experiment.table
    return None if table is None else Download("results.csv", csv_text(table))
