"""The tooltips that explain the page's symbols and terms.

The tooltip for a parameter's symbol is the help text in that parameter's declaration.
"""

from ....parameters import DECLARED

GLOSSARY = {each.symbol: each.help for each in DECLARED.values() if each.symbol} | {
    "r*": "The critical synergy factor. Under weak selection, cooperation is favoured exactly when"
    " r is above it.",
    "w₀": "The common value of w_L and w_R at which r* is least.",
    "ρ": "The cooperation level: the share of cooperators at the end, averaged over many runs.",
    "level": "The share of cooperators in the long run, where the strategies coexist or mutate.",
    "N": "The number of players.",
    "G": "The size of a group: its organiser and that player's neighbours.",
    "p₃": "The chance that a random walk on the lattice is back home after three steps.",
    "neutral": "The ρ that chance alone gives: the share of cooperators at the start.",
    "weak selection": "δ so small that earnings tip each choice only slightly.",
    "diffusion approximation": "A formula for ρ that is right under weak selection, and a guide"
    " beyond it.",
    "95% interval": "The range that holds the true ρ in 19 experiments of 20.",
    "site": "Row and column, counted from 0 at the top left; on a network, the node's name.",
    "C": "The cooperators in the group that this player organises; on a network, of how many.",
    "goods": "What that group produces: r times what its cooperators pay in.",
    "my share": "What the inspected player gets of those goods.",
    "payoff": "What a player earns, less what it pays.",
    "fitness": "How attractive a player is to copy. It grows with the payoff.",
    "chance": "The chance that the inspected player copies this one, when it is drawn.",
}
