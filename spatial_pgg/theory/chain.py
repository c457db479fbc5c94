"""Builds the model's Markov chain, for the exact engine.

A site holds a *code*: its strategy, or in a user's game its kind. A *state* is an integer whose
digit i, in a base equal to the number of codes, is the code of site i. States that differ only by a
symmetry of the population, such as a shift of the lattice, behave alike. They are merged into one
*class*, which makes the chain much smaller.

A *switch* changes one site's code. With K codes, each site has K − 1 switches, and the m-th of them
adds m to its code, modulo K. Arrays list the switches site by site.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..compiling import compiled
from ..parameters import Parameters
from ..population import Population, population_of
from ..population.payoffs import costs, groups_matrix, shares_matrix

CLASSES_AT_ONCE = 4096  # Arrays for this many classes fit in the processor's cache.


# Given the codes of many states as [site, state], this returns δ · payoff in the same shape.
LogFitness = Callable[[NDArray[np.int64]], NDArray[np.float64]]


def papers_log_fitness(point: Parameters) -> LogFitness:
    """Return the `LogFitness` of the paper's game, whose payoffs are linear in the strategies."""
    links = population_of(point).adjacency
    benefits = (shares_matrix(links, point.w_l, point.income) @ groups_matrix(links)).toarray()
    exponents = (
        point.delta * point.cost * (point.r * benefits - np.diag(costs(links, point.income)))
    )
    # `@` would start BLAS threads, which compete with a sweep's workers.
    return lambda strategies: np.einsum("ij,jk->ik", exponents, strategies.astype(float))


@dataclass(frozen=True)
class Chain:
    """The classes of a population's states, and where each switch leads.

    Classes are sorted by their smallest state.
    """

    adjacency: sparse.csr_array
    symmetries: NDArray[np.int64]  # one permutation of the sites in each row
    base: int  # the number of codes
    states: NDArray[np.int64]  # the smallest state of each class
    members: NDArray[np.int64]  # the number of states in each class
    after_switch: NDArray[np.int32]  # [class, switch]: the class that this switch leads to

    @classmethod
    def build(cls, population: Population, base: int = 2) -> "Chain":
        symmetries = population.symmetries()
        classes = _merge_symmetric_states(symmetries, base)
        return cls(population.adjacency, symmetries, base, *classes)

    @property
    def sites(self) -> int:
        return self.adjacency.shape[0]

    @property
    def uniform_classes(self) -> list[int]:
        """For each code, the class of the state in which all sites have that code."""
        return [self.class_of(np.full(self.sites, code)) for code in range(self.base)]

    def log_switch_chances(self, point: Parameters, fitness: LogFitness) -> NDArray[np.float64]:
        """Return the logarithm of the chance of each switch, given that its site imitates.

        The result is indexed by [class, switch].
        """
        links = self.adjacency
        result = np.empty((len(self.states), self.sites, self.base - 1))
        for part, codes in self._codes_in_parts():
            log_fitness = fitness(codes)
            for site in range(self.sites):
                neighbors = links.indices[links.indptr[site] : links.indptr[site + 1]]
                advantages = log_fitness[neighbors] - log_fitness[site]
                log_chances = point.update_rule.log_copy_chances(advantages, point.w_r)
                for added in range(1, self.base):
                    has_code = codes[neighbors] == (codes[site] + added) % self.base
                    result[part, site, added - 1] = _log_sum(
                        np.where(has_code, log_chances, -np.inf)
                    )
        return result.reshape(self.after_switch.shape)

    def class_of(self, codes: NDArray[np.integer]) -> int:
        """Return the index of a state's class, given each site's code."""
        least = (self.base**self.symmetries @ codes.astype(np.int64)).min()
        return int(np.searchsorted(self.states, least))

    @cached_property
    def counts(self) -> NDArray[np.uint8]:
        """The number of sites with each code, indexed by [code, class]."""
        counts = np.empty((self.base, len(self.states)), np.uint8)
        for part, codes in self._codes_in_parts():
            for code in range(self.base):
                counts[code, part] = np.count_nonzero(codes == code, axis=0)
        return counts

    def chances_at_random(self, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each class's probability if every site takes its code with these chances."""
        return self.members * np.prod(shares[:, None] ** self.counts, axis=0)

    def _codes_in_parts(self) -> Iterator[tuple[slice, NDArray[np.int64]]]:
        """Yield slices of the classes, each with its states' codes as [site, class]."""
        for first in range(0, len(self.states), CLASSES_AT_ONCE):
            part = slice(first, first + CLASSES_AT_ONCE)
            rest = self.states[part]
            codes = np.empty((self.sites, len(rest)), np.int64)
            for site in range(self.sites):
                higher = rest // self.base
                codes[site], rest = rest - higher * self.base, higher
            yield part, codes


@compiled
def _merge_symmetric_states(
    symmetries: NDArray[np.int64], base: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int32]]:
    """Return a chain's `states`, `members` and `after_switch`.

    An *image* of a state is the state that one of the symmetries maps it to.
    """
    count, sites = symmetries.shape
    images_of_site = np.ascontiguousarray(base**symmetries.T)
    class_of = np.full(base**sites, -1, np.int32)
    states: list[int] = []
    members = []
    for state in range(base**sites):
        if class_of[state] >= 0:
            continue
        images = np.zeros(count, np.int64)
        rest = state
        for site in range(sites):
            rest, code = divmod(rest, base)
            for _ in range(code):
                images += images_of_site[site]
        class_of[images] = len(states)
        states.append(state)
        members.append(count // np.count_nonzero(images == state))
    after_switch = np.empty((len(states), sites * (base - 1)), np.int32)
    for index, state in enumerate(states):
        rest, place = state, 1
        for site in range(sites):
            rest, code = divmod(rest, base)
            for added in range(1, base):
                change = added if code + added < base else added - base
                after_switch[index, site * (base - 1) + added - 1] = class_of[
                    state + change * place
                ]
            place *= base
    return np.array(states), np.array(members), after_switch


def _log_sum(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return log(Σ exp(logs)) for each column, as SciPy's `logsumexp` does, but much faster."""
    largest = np.maximum(logs.max(axis=0), -np.finfo(float).max)
    with np.errstate(divide="ignore"):
        return largest + np.log(np.exp(logs - largest).sum(axis=0))
