"""Results that need no simulation: the theory of weak selection, and the exact Markov chain.

weak_selection.py gives the threshold r*, from lattice.py for the lattice and from meeting.py for
networks. exact.py solves the chain that chain.py builds. docs/model.md has the formulas.
"""
