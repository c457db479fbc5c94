"""Known answers, and the model's rules written out literally, sharing no code with the package."""

import itertools
import math

import numpy as np

# ρ from the exact Markov chain, for a random start and for one cooperator, computed independently.
_NAMES = ("size", "neighborhood", "r", "w_l", "w_r", "delta", "cost")
EXACT = [
    (dict(zip(_NAMES, row, strict=False)), {"random": row[-2], "single": row[-1]})
    for row in [
        (3, "von_neumann", 6, 0.2, 0, 0.1, 1, 0.4785169067, 0.1018011672),
        (3, "von_neumann", 6, 0.9, 0.1, 1, 1, 0.6126700147, 0.1384123002),
        (3, "moore", 8, 0.3, 0.3, 0.1, 1, 0.3813880438, 0.0652283821),
        (4, "von_neumann", 7, 0.3, 0.3, 0.05, 1, 0.5235008535, 0.0684630514),
        (4, "von_neumann", 5, 1, 0, 0.5, 2, 0.9264680604, 0.2734192247),
        (4, "von_neumann", 9, 0, 0.8, 1, 1, 0.9314268934, 0.3196076563),
        (4, "moore", 12, 0.9, 0.1, 0.2, 1, 0.5501481137, 0.0738640144),
        (5, "von_neumann", 5, 0, 0, 0.01, 1, 0.4978126286, 0.0396510615),
        (5, "von_neumann", 5.5, 0.3, 0.3, 0.01, 1, 0.5042419077, 0.0406801352),
        (5, "von_neumann", 5.5, 0.6, 0.6, 0.01, 1, 0.5033749778, 0.0405404312),
        (5, "moore", 11.5, 0.3, 0.3, 0.01, 1, 0.5032027509, 0.0405114034),
        (5, "von_neumann", 6, 0.7, 0.2, 1, 1, 0.9700656144, 0.2273607770),
    ]
]

# LATTICE is one lattice with its parameters. Each row of LATTICE_VALUES has a neighbourhood, a site
# of that lattice, the site's payoff, and its chance of cooperating after an update.
LATTICE = {
    "initial": [
        [1, 1, 0, 0, 0],
        [0, 1, 0, 1, 0],
        [0, 1, 1, 0, 0],
        [0, 0, 0, 0, 1],
        [1, 0, 0, 0, 0],
    ],
    "r": 4,
    "w_l": 0.3,
    "w_r": 0.6,
    "delta": 0.5,
}
LATTICE_VALUES = [
    ("von_neumann", (0, 0), 0.84, 0.75021353),
    ("von_neumann", (1, 1), 1.26, 0.75822842),
    ("von_neumann", (1, 2), 1.70, 0.21858451),
    ("moore", (0, 0), 0.62222222, 0.68403130),
    ("moore", (1, 1), 0.83333333, 0.74044196),
    ("moore", (1, 2), 1.63888889, 0.16833677),
]

Z = 4  # standard errors allowed: a right answer fails one comparison in 16,000


def group(site, size, neighborhood):
    """Return the sites of the group that `site` organises, starting with `site` itself."""
    return [site] + [
        ((site[0] + down) % size, (site[1] + right) % size)
        for down, right in itertools.product((-1, 0, 1), repeat=2)
        if abs(down) + abs(right) in ((1, 2) if neighborhood == "moore" else (1,))
    ]


def payoff(lattice, site, neighborhood, r, w_l, cost=1, **_):
    games = []
    for organizer in group(site, len(lattice), neighborhood):
        members = group(organizer, len(lattice), neighborhood)
        goods = r * sum(cost * int(lattice[member]) for member in members)
        part = w_l if organizer == site else (1 - w_l) / (len(members) - 1)
        games.append(part * goods - cost * int(lattice[site]))
    return sum(games) / len(games)


def chances(lattice, site, neighborhood, w_r, delta, **game):
    members = group(site, len(lattice), neighborhood)
    weights = {
        member: (w_r if member == site else (1 - w_r) / (len(members) - 1))
        * math.exp(delta * payoff(lattice, member, neighborhood, **game))
        for member in members
    }
    return {member: weight / sum(weights.values()) for member, weight in weights.items()}


def one_step_of_three_by_three(**rules):
    """Return the 512×512 transition matrix of one step, and each state's share of cooperators."""
    states = np.arange(512)
    update = np.zeros((512, 512))
    for state in states:
        lattice = (state >> np.arange(9) & 1).reshape(3, 3)
        for bit, site in enumerate(np.ndindex(3, 3)):
            for source, chance in chances(lattice, site, **rules).items():
                update[state, state & ~(1 << bit) | lattice[source] << bit] += chance / 9
    return np.linalg.matrix_power(update, 9), np.bitwise_count(states) / 9


def payoff_on(state, node, network, r, w_l, cost=1, income="averaged", **_):
    games = []
    for organizer in (node, *network[node]):
        members = [organizer, *network[organizer]]
        goods = r * sum(cost * int(state[member]) for member in members)
        kept = 1 / len(members) if w_l is None else w_l
        part = kept if organizer == node else (1 - kept) / (len(members) - 1)
        games.append(part * goods - cost * int(state[node]))
    return sum(games) / (len(games) if income == "averaged" else 1)


def chances_on(state, node, network, w_r, delta, rule="death_birth", **game):
    trust = {node: w_r} | dict.fromkeys(network[node], (1 - w_r) / len(network[node]))
    power = {each: delta * payoff_on(state, each, network, **game) for each in trust}
    if rule == "fermi":
        odds = {j: (1 + w_r) * math.exp(min(power[node] - power[j], 700)) for j in network[node]}
        copies = {j: (1 - w_r) / (1 - w_r + odds[j]) / len(odds) for j in odds}
        return {node: 1 - sum(copies.values())} | copies
    best = max(power[each] for each in trust if trust[each])
    weights = {each: trust[each] * math.exp(min(power[each] - best, 0)) for each in trust}
    return {each: weight / sum(weights.values()) for each, weight in weights.items()}


def one_step_on_a_graph(network, mutation=0, **rules):
    """Like `one_step_of_three_by_three`, for a graph. Bit i of a state is the i-th node."""
    count = len(network)
    update = np.zeros((2**count, 2**count))
    for number in range(2**count):
        state = {node: number >> bit & 1 for bit, node in enumerate(network)}
        for bit, node in enumerate(network):
            for source, chance in chances_on(state, node, network, **rules).items():
                update[number, number & ~(1 << bit) | state[source] << bit] += (
                    (1 - mutation) * chance / count
                )
            for coin in (0, 1):
                update[number, number & ~(1 << bit) | coin << bit] += mutation / 2 / count
    return np.linalg.matrix_power(update, count), np.bitwise_count(np.arange(2**count)) / count


def assert_share(count, trials, chance):
    """Assert that count / trials is within Z standard errors of `chance`."""
    assert abs(count / trials - chance) <= Z * math.sqrt(chance * (1 - chance) / trials)


def assert_mean(values, expected):
    """Assert that the mean of the values is within Z standard errors of `expected`."""
    assert abs(values.mean() - expected) <= Z * values.std() / np.sqrt(len(values)) + 1e-12
