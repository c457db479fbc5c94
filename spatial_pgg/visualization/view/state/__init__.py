"""The state of one visitor's page, and the actions that change it, in plain Python.

Nothing here needs a browser or Solara. Start with `lab.py`. These terms are used throughout:

- A *lab* holds everything that belongs to one visitor.
- A *scene* holds the settings of a run: the parameter values, the seed and the model.
- A *point* is one set of parameter values (a `Parameters`).
- A *site* is a player's position: (row, column) on the lattice, or (node number,) on a network.
- The *board* is the drawing of the lattice or network.
"""
