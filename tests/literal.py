"""A naive simulator of custom rules, which shares no code with the package or with Mesa.

Nothing is cached or skipped: each payoff is computed afresh, each drawn player takes its turn, and
each run makes all its steps. A rule is a dictionary such as {"innovate": "step"}. Each key turns on
a behaviour, and for most keys the value names the method in which that behaviour happens.
"""

import math
import random

INNOVATION = 0.1  # the chance of switching to the other strategy
AFAR = 0.5  # the chance of ignoring the group, and copying anybody at all
REWIRING = 0.5  # the chance of looking for a defector to leave
ENVY = 0.25  # the chance of comparing payoffs with a neighbour after a step
FLAGGED, BONUS = 2, 1.0  # how many players begin with the flag, and what it adds to a payoff
TIE = 1e-9  # payoffs that differ by less are equal but for rounding


def ring(count):
    return [[(player - 1) % count, (player + 1) % count] for player in range(count)]


def lattice(size):
    moves = [(-1, 0), (1, 0), (0, -1), (0, 1)]
    return [
        [(row + down) % size * size + (column + right) % size for down, right in moves]
        for row in range(size)
        for column in range(size)
    ]


class Run:
    """One run with equal shares, averaged payoffs and a cost of 1. Players are numbers."""

    def __init__(self, rule, neighbors, initial, r, w_r, delta, rng):
        self.rule, self.r, self.w_r, self.delta, self.rng = rule, r, w_r, delta, rng
        self.players = list(range(len(neighbors)))
        self.neighbors = [list(around) for around in neighbors]
        self.strategy = [rng.randrange(2) if initial == "random" else initial for _ in neighbors]
        self.flag = ["flag" in rule and player < FLAGGED for player in self.players]

    def payoff(self, player):
        games = []
        for organizer in [player, *self.neighbors[player]]:
            group = [self.strategy[each] for each in [organizer, *self.neighbors[organizer]]]
            games.append(self.r * sum(group) / len(group) - self.strategy[player])
        return sum(games) / len(games) + BONUS * self.flag[player]

    def role_model(self, player):
        if self.rule.get("afar") == "choose" and self.rng.random() < AFAR:
            return self.rng.choice(self.players)
        if self.rule.get("afar") == "imitation_chances":
            trust = dict.fromkeys(self.players, 1)
        else:
            around = self.neighbors[player]
            trust = {player: self.w_r} | dict.fromkeys(around, (1 - self.w_r) / len(around))
        weights = [trust[each] * math.exp(self.delta * self.payoff(each)) for each in trust]
        return self.rng.choices(list(trust), weights)[0]

    def innovate(self, player):
        if self.rng.random() < INNOVATION:
            self.strategy[player] = 1 - self.strategy[player]

    def rewire(self, player):
        """Leave a defector who has another neighbour, and link to a stranger."""
        around = self.neighbors[player]
        unwanted = [x for x in around if self.strategy[x] == 0 and len(self.neighbors[x]) > 1]
        strangers = [x for x in self.players if x != player and x not in around]
        if unwanted and strangers and self.rng.random() < REWIRING:
            old, new = self.rng.choice(unwanted), self.rng.choice(strangers)
            self.neighbors[player].remove(old)
            self.neighbors[old].remove(player)
            self.neighbors[player].append(new)
            self.neighbors[new].append(player)

    def envy(self, player):
        """With the chance ENVY, copy a random neighbour's flag if that neighbour earns more."""
        other = self.rng.choice(self.neighbors[player])
        if self.rng.random() < ENVY and self.payoff(other) > self.payoff(player) + TIE:
            self.flag[player] = self.flag[other]

    def take_turn(self, player):
        other = self.role_model(player)
        self.strategy[player] = self.strategy[other]
        if self.rule.get("flag") in ("imitate", "choose"):
            self.flag[player] = self.flag[other]
        for moment in ("imitate", "take_turn"):
            if self.rule.get("innovate") == moment:
                self.innovate(player)
            if self.rule.get("rewire") == moment:
                self.rewire(player)

    def step(self):
        if self.rule.get("schedule") == "shuffled":
            order = self.rng.sample(self.players, len(self.players))
        elif self.rule.get("schedule") == "in order":
            order = self.players
        else:
            order = self.rng.choices(self.players, k=len(self.players))
        for player in order:
            self.take_turn(player)
        acts = {"flag": self.envy, "innovate": self.innovate, "rewire": self.rewire}
        for part, act in acts.items():
            if self.rule.get(part) == "step":
                for player in self.players:
                    act(player)


def last_shares(rule, neighbors, *, runs, max_steps, seed, **game):
    """Return each run's shares of cooperators and of flagged players, after all its steps."""
    rng, shares = random.Random(seed), {"cooperation": [], "flagged": []}
    for _ in range(runs):
        run = Run(rule, neighbors, rng=rng, **game)
        for _ in range(max_steps):
            run.step()
        shares["cooperation"].append(sum(run.strategy) / len(neighbors))
        shares["flagged"].append(sum(run.flag) / len(neighbors))
    return shares
