"""Finds out which rules are the user's own, and what the user's code can do."""
