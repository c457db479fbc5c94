"""Builds the model's Markov chain, for the exact engine.

A *state* is an integer whose bit i is the strategy of site i. States that differ only by a symmetry
of the population, such as a shift of the lattice, behave alike. They are merged into one *class*,
which makes the chain much smaller.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..compiling import compiled
from ..parameters import Parameters
from ..population import Population
from ..population.payoffs import costs, groups_matrix, shares_matrix

CLASSES_AT_ONCE = 4096  # Arrays for this many classes fit in the processor's cache.


@dataclass(frozen=True)
class Chain:
    """The classes of a population's states, and where each site's switch of strategy leads.

    Classes are sorted by their smallest state, so the first has only defectors, and the last has
    only cooperators.
    """

    adjacency: sparse.csr_array
    symmetries: NDArray[np.int64]  # one permutation of the sites in each row
    states: NDArray[np.int64]  # the smallest state of each class
    members: NDArray[np.int64]  # the number of states in each class
    after_switch: NDArray[np.int32]  # [class, site]: the class that this site's switch leads to

    @classmethod
    def build(cls, population: Population) -> "Chain":
        symmetries = population.symmetries()
        return cls(population.adjacency, symmetries, *_merge_symmetric_states(symmetries))

    def log_switch_chances(self, point: Parameters) -> NDArray[np.float64]:
        """Return the logarithm of the chance that a site switches when it imitates.

        The result is indexed by [class, site].
        """
        links = self.adjacency
        benefits = (shares_matrix(links, point.w_l, point.income) @ groups_matrix(links)).toarray()
        exponents = (
            point.delta * point.cost * (point.r * benefits - np.diag(costs(links, point.income)))
        )
        sites = links.shape[0]
        result = np.empty((len(self.states), sites))
        for first in range(0, len(self.states), CLASSES_AT_ONCE):
            part = slice(first, first + CLASSES_AT_ONCE)
            strategies = self.states[part] >> np.arange(sites)[:, None] & 1
            # `@` would start BLAS threads, which compete with a sweep's workers.
            log_fitness = np.einsum("ij,jk->ik", exponents, strategies.astype(float))
            for site in range(sites):
                neighbors = links.indices[links.indptr[site] : links.indptr[site + 1]]
                advantages = log_fitness[neighbors] - log_fitness[site]
                log_chances = point.update_rule.log_copy_chances(advantages, point.w_r)
                is_opposed = strategies[neighbors] != strategies[site]
                result[part, site] = _log_sum(np.where(is_opposed, log_chances, -np.inf))
        return result

    def class_of(self, strategies: NDArray[np.bool_]) -> int:
        """Return the index of a state's class, given an array that is True for each cooperator."""
        least = (1 << self.symmetries[:, strategies]).sum(axis=1).min()
        return int(np.searchsorted(self.states, least))

    def chances_at_random(self, share: float) -> NDArray[np.float64]:
        """Return each class's probability if every site cooperates with the chance `share`."""
        cooperators = np.bitwise_count(self.states).astype(int)
        defectors = self.adjacency.shape[0] - cooperators
        return self.members * share**cooperators * (1 - share) ** defectors


@compiled
def _merge_symmetric_states(
    symmetries: NDArray[np.int64],
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int32]]:
    """Return a chain's `states`, `members` and `after_switch`.

    An *image* of a state is the state that one of the symmetries maps it to.
    """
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


def _log_sum(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return log(Σ exp(logs)) for each column, as SciPy's `logsumexp` does, but much faster."""
    largest = np.maximum(logs.max(axis=0), -np.finfo(float).max)
    with np.errstate(divide="ignore"):
        return largest + np.log(np.exp(logs - largest).sum(axis=0))
