"""Computes the payoffs of a whole population from a game's table, with NumPy."""

import numpy as np
from numpy.typing import NDArray

from ..parameters import Parameters
from ..population import population_of
from ..population.payoffs import groups_matrix
from .table import Table


def payoffs(table: Table, point: Parameters, codes: NDArray[np.integer]) -> NDArray[np.float64]:
    """Return each site's payoff, given each site's code. A second axis may list several states."""
    links = population_of(point).adjacency
    groups = groups_matrix(links).astype(np.int64)
    all_codes = range(table.earned.shape[2])
    rows = table.rows(np.array([groups @ (codes == code) for code in all_codes]))
    totals = table.earned[rows, 1, codes]
    for code in all_codes:
        totals += np.where(codes == code, links @ table.earned[rows, 0, code], 0)
    return totals if point.income == "summed" else (totals.T / np.diff(groups.indptr)).T
