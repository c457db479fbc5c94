"""The fast engine for a user's game, which looks earnings up in a table (see games/table.py).

Start reading at simulate.py. Besides the terms in ../__init__.py, these recur:

- A site's *code* is the number of its kind (values/kinds.py).
- An *arena* holds the codes of one run, and finds each site's group and fitness (arenas.py).
- A site's *score* is its fitness, or the logarithm of that if the arena's `in_logs` is true.
- A *rule* is a NamedTuple that holds an arena, and whose `play` makes updates (rules.py).
"""
