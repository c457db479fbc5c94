"""What the rules in agents.py and model.py stand on: counts, checks, luck and Mesa's quirks."""
