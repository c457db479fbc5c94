"""Figures, printed summaries, and the Solara page."""
