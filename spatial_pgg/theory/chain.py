"""The model as a Markov chain, with states that a symmetry maps onto each other lumped together.

A state is a whole number whose bit i is the strategy of site i.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..compiling import compiled
from ..parameters import Parameters
from ..population import Population
from ..population.goods import costs, groups_matrix, shares_matrix


@dataclass(frozen=True)
class Chain:
    """Classes of states, in the order of their least members: all-D first and all-C last."""

    adjacency: sparse.csr_array
    symmetries: NDArray[np.int64]
    states: NDArray[np.int64]  # the least member of each class
    members: NDArray[np.int64]  # how many it has
    after_switch: NDArray[np.int32]  # [class, site]: the class that this site's switch leads to

    @classmethod
    def build(cls, population: Population) -> "Chain":
        symmetries = population.symmetries()
        return cls(population.adjacency, symmetries, *_lump(symmetries))

    def log_switch_chances(self, point: Parameters) -> NDArray[np.float64]:
        """[class, site]: the log of the chance that the site switches when it imitates."""
        links = self.adjacency
        benefits = (shares_matrix(links, point.w_l, point.income) @ groups_matrix(links)).toarray()
        exponents = (
            point.delta * point.cost * (point.r * benefits - np.diag(costs(links, point.income)))
        )
        first, near = links.indptr.astype(np.int64), links.indices.astype(np.int64)
        return _log_switch(
            self.states, first, near, exponents.T.copy(), point.w_r, point.rule == "fermi"
        )

    def class_of(self, strategies: NDArray[np.bool_]) -> int:
        least = (1 << self.symmetries[:, strategies]).sum(axis=1).min()
        return int(np.searchsorted(self.states, least))

    def chances_at_random(self, share: float) -> NDArray[np.float64]:
        """Each class's chance when every site cooperates by the chance `share`."""
        cooperators = np.bitwise_count(self.states).astype(int)
        defectors = self.adjacency.shape[0] - cooperators
        return self.members * share**cooperators * (1 - share) ** defectors


@compiled
def _lump(
    symmetries: NDArray[np.int64],
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int32]]:
    count, sites = symmetries.shape
    images_of_site = np.ascontiguousarray(1 << symmetries.T)
    class_of = np.full(1 << sites, -1, np.int32)
    states: list[int] = []
    members = []
    for state in range(1 << sites):
        if class_of[state] >= 0:
            continue
        images = np.zeros(count, np.int64)
        for site in range(sites):
            if state >> site & 1:
                images += images_of_site[site]
        class_of[images] = len(states)
        states.append(state)
        members.append(count // np.count_nonzero(images == state))
    after_switch = np.empty((len(states), sites), np.int32)
    for index, state in enumerate(states):
        for site in range(sites):
            after_switch[index, site] = class_of[state ^ (1 << site)]
    return np.array(states), np.array(members), after_switch


@compiled
def _log_switch(
    states: NDArray[np.int64],
    first: NDArray[np.int64],
    near: NDArray[np.int64],
    exponents: NDArray[np.float64],
    w_r: float,
    is_fermi: bool,
) -> NDArray[np.float64]:
    """Row j of `exponents` is what a cooperator at j adds to each site's δ · payoff."""
    sites = len(exponents)
    result = np.full((len(states), sites), -math.inf)
    log_fitness = np.empty(sites)
    log_confidence = math.log(w_r / (1 - w_r)) if w_r > 0 else -math.inf
    log_reluctance = math.log((1 + w_r) / (1 - w_r))
    # Entry 0 is for the candidates of the site's own strategy, and entry 1 for the others.
    best, total = np.empty(2), np.empty(2)
    for index, state in enumerate(states):
        log_fitness[:] = 0
        for source in range(sites):
            for site in range(sites if state >> source & 1 else 0):
                log_fitness[site] += exponents[source, site]
        for site in range(sites):
            edges = range(first[site], first[site + 1])
            if is_fermi:
                for edge in edges:
                    if (state >> site ^ state >> near[edge]) & 1:
                        lead = log_reluctance + log_fitness[site] - log_fitness[near[edge]]
                        log_chance = -np.logaddexp(0.0, lead) - math.log(len(edges))
                        result[index, site] = np.logaddexp(result[index, site], log_chance)
                continue
            own = log_confidence + math.log(len(edges)) + log_fitness[site]
            best[0], best[1] = own, -math.inf
            for edge in edges:
                differs = (state >> site ^ state >> near[edge]) & 1
                best[differs] = max(best[differs], log_fitness[near[edge]])
            if best[1] == -math.inf:
                continue
            total[0], total[1] = math.exp(own - best[0]) if w_r > 0 else 0.0, 0.0
            for edge in edges:
                differs = (state >> site ^ state >> near[edge]) & 1
                total[differs] += math.exp(log_fitness[near[edge]] - best[differs])
            odds_against = best[0] - best[1] + np.log(total[0] / total[1])
            result[index, site] = -np.logaddexp(0.0, odds_against)
    return result
