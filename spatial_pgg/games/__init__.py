"""A user's *game*: a function that says what each kind of player earns in one group.

- decorator.py has `game`, which turns the function into a model class.
- agents.py has that class's base, and its player.
- declaration.py reads a game's kinds and keywords from its class.
- classes.py tells a game's class from other model classes.
- earnings.py calls the function, and rejects one that is not pure.
- table.py calls it for every group that can occur, for the fast and the exact engine.
- payoffs.py adds up that table's entries for a whole population.
"""
