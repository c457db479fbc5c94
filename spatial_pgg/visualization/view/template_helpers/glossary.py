"""The tooltips that explain the page's symbols and terms.

The tooltip for a parameter's symbol is the help text in that parameter's declaration.
"""

from ....parameters import DECLARED

GLOSSARY = {each.symbol: each.help for each in DECLARED.values() if each.symbol} | {
    "r*": "The critical synergy factor. Under weak selection, cooperation is favoured exactly when"
    " r is above it.",
    "w₀": "The common value of w_L and w_R that gives the lowest r*.",
    "ρ": "The cooperation level: the share of cooperators at the end, averaged over many runs.",
    "level": "The share of cooperators in the long run, where the strategies coexist or mutate.",
    "N": "The number of players.",
    "G": "The size of a group: its organiser and that player's neighbours.",
    "p₃": "The chance that a random walk on the lattice is back at its start after three moves.",
    "neutral": "The ρ that chance alone gives: the share of cooperators at the start. On a network,"
    " each player counts in proportion to its number of neighbours.",
    "weak selection": "δ is so small that payoffs have only a slight effect on who is copied.",
    "diffusion approximation": "A formula for ρ that is accurate under weak selection, and only"
    " rough under stronger selection.",
    "95% interval": "A range that contains the true ρ in 19 out of 20 experiments.",
    "site": "The player's row and column, counted from 0 at the top left. On a network, it is the"
    " node's name.",
    "C": "The number of cooperators in the group that this row's player organises. On a network,"
    " the group's size follows the slash.",
    "goods": "What the group of this row's player produces: r times what its cooperators pay in.",
    "my share": "The part of this row's goods that the selected player receives.",
    "group": "The number of players of each kind in the group that this row's player organises.",
    "I earn": "What the game pays the selected player in this row's group.",
    "survivors": "The kinds that are left in a run. With mutation, a kind must be clearly more"
    " common than fresh mutants.",
    "payoff": "What a player earns, less what it pays.",
    "fitness": "How attractive a player is to copy. It grows with the payoff.",
    "chance": "The chance that the selected player, when it updates, copies this row's player.",
}
