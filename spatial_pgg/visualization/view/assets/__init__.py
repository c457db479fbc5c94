"""Solara adds the files here to its own page."""
