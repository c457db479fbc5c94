"""Known answers for games, and a game's Markov chain written out literally.

Nothing here shares code with the package.
"""

import itertools
import math
from collections import Counter

import numpy as np

_NAMES = ("rule", "income", "w_l", "w_r", "delta", "mutation")
SETTINGS = [
    dict(zip(_NAMES, (rule, *row), strict=True), r=3.5)
    for rule in ("death_birth", "fermi")
    for row in [
        ("summed", None, 0, 0.2, 0),
        ("averaged", 0.5, 0.3, 1, 0),
        ("averaged", 0.1, 0.2, 1, 0.05),
    ]
]
POPULATIONS = {"3×3": {"size": 3}, "ring": {"network": "ring(6)"}, "star": {"network": "star(6)"}}

# For each of SETTINGS, the shares of the game's kinds in order, from an independent exact chain.
EXACT_SHARES = {
    ("loners", "3×3"): [
        (0.266536274, 0.342368743, 0.391094982),
        (0.1846149, 0.358895121, 0.456489979),
        (0.303932587, 0.292356471, 0.403710942),
        (0.196146326, 0.35939017, 0.444463505),
        (0.152929889, 0.36222982, 0.484840291),
        (0.265769962, 0.317778146, 0.416451892),
    ],
    ("loners", "ring"): [
        (0.46343596, 0.236429329, 0.300134711),
        (0.449781878, 0.216449858, 0.333768264),
        (0.561206574, 0.216609078, 0.222184348),
        (0.37554153, 0.299379822, 0.325078648),
        (0.346361286, 0.287372456, 0.366266259),
        (0.38106859, 0.305594108, 0.313337303),
    ],
    ("loners", "star"): [
        (0.346027063, 0.327965926, 0.326007012),
        (0.337469373, 0.319010285, 0.343520342),
        (0.388049752, 0.284348115, 0.327602133),
        (0.369622179, 0.292138346, 0.338239475),
        (0.317104886, 0.331964123, 0.35093099),
        (0.346654456, 0.319893061, 0.333452483),
    ],
    ("punishment", "3×3"): [
        (0.182724504, 0.254689716, 0.56258578),
        (0.146179986, 0.247730143, 0.606089871),
        (0.074143934, 0.118209428, 0.807646638),
        (0.141465988, 0.220216939, 0.638317072),
        (0.1099104, 0.199890673, 0.690198927),
        (0.097439298, 0.12514753, 0.777413172),
    ],
    ("punishment", "ring"): [
        (0.365778937, 0.387990258, 0.246230805),
        (0.356824388, 0.405659078, 0.237516533),
        (0.295348302, 0.404233705, 0.300417993),
        (0.296521306, 0.345008299, 0.358470395),
        (0.253541528, 0.357031647, 0.389426826),
        (0.249028976, 0.346877153, 0.404093871),
    ],
    ("punishment", "star"): [
        (0.333762267, 0.338496742, 0.327740991),
        (0.336966504, 0.348449147, 0.314584349),
        (0.330809662, 0.359873984, 0.309316354),
        (0.354096536, 0.360796661, 0.285106803),
        (0.338045426, 0.347517909, 0.314436665),
        (0.350855559, 0.36350348, 0.285640961),
    ],
    ("threshold", "3×3"): [
        (0.15245852, 0.84754148),
        (0.090612498, 0.909387502),
        (0.068332141, 0.931667859),
        (0.088141161, 0.911858839),
        (0.050678761, 0.949321239),
        (0.093105132, 0.906894868),
    ],
    ("threshold", "ring"): [
        (0.599698362, 0.400301638),
        (0.625719094, 0.374280906),
        (0.313737225, 0.686262775),
        (0.411824876, 0.588175124),
        (0.451543558, 0.548456442),
        (0.158855097, 0.841144903),
    ],
    ("threshold", "star"): [
        (0.492065697, 0.507934303),
        (0.483357804, 0.516642196),
        (0.427467929, 0.572532071),
        (0.520877517, 0.479122483),
        (0.478808897, 0.521191103),
        (0.516656992, 0.483343008),
    ],
}

# Levels on a 200×200 lattice with the Fermi rule, summed income and δ = 2, over steps 2,501 to
# 5,000, from an independent program.
LEVELS = [
    ("loners", {"r": 3}, {"C": 0.368, "D": 0.241, "L": 0.391}),
    ("loners", {"r": 4}, {"C": 0.512, "D": 0.488, "L": 0}),
    ("punishment", {"r": 3.5, "fine": 0.3, "effort": 0.1}, {"C": 0, "P": 0.692, "D": 0.308}),
    ("punishment", {"r": 3.8, "fine": 0.05, "effort": 0.4}, {"C": 0.299, "P": 0, "D": 0.701}),
]


def literal_payoff(graph, kinds, earnings, node, w_l, income):
    """Return a node's payoff, given each node's kind and `earnings(me, group, part, organizes)`."""
    total = 0
    for organizer in [node, *graph[node]]:
        group = Counter(kinds[member] for member in [organizer, *graph[organizer]])
        kept = 1 / group.total() if w_l is None else w_l
        part = kept if organizer == node else (1 - kept) / len(graph[organizer])
        total += earnings(kinds[node], group, part=part, organizes=organizer == node)
    return total if income == "summed" else total / (len(graph[node]) + 1)


def literal_shares(graph, names, earnings, *, rule, income, w_l, w_r, delta, mutation):
    """Return each kind's expected share in the long run, on a graph with the nodes 0, 1, ..."""
    states = list(itertools.product(names, repeat=len(graph)))
    index = {state: number for number, state in enumerate(states)}
    moves = np.zeros((len(states), len(states)))
    for state in states:
        fitness = {
            node: math.exp(delta * literal_payoff(graph, state, earnings, node, w_l, income))
            for node in graph
        }
        for node in graph:
            chances = Counter({name: mutation / len(names) for name in names})
            for other, chance in copy_chances(graph, node, fitness, rule, w_r).items():
                chances[state[other]] += (1 - mutation) * chance
            for name, chance in chances.items():
                after = (*state[:node], name, *state[node + 1 :])
                moves[index[state], index[after]] += chance / len(graph)
    for _ in range(40):  # This makes 2⁴⁰ updates.
        moves = moves @ moves
        moves /= moves.sum(axis=1, keepdims=True)
    shares = [[state.count(name) / len(graph) for name in names] for state in states]
    return moves.mean(axis=0) @ shares


def copy_chances(graph, node, fitness, rule, w_r):
    """Return the chance that the node copies each member of its group."""
    neighbors = list(graph[node])
    if rule == "fermi":
        neutral = (1 - w_r) / 2
        chances = {
            other: neutral
            * fitness[other]
            / (neutral * fitness[other] + (1 - neutral) * fitness[node])
            / len(neighbors)
            for other in neighbors
        }
        return chances | {node: 1 - sum(chances.values())}
    weights = {other: (1 - w_r) / len(neighbors) * fitness[other] for other in neighbors}
    weights[node] = w_r * fitness[node]
    return {other: weight / sum(weights.values()) for other, weight in weights.items()}
