"""From runs to estimates, intervals and crossings. docs/estimates.md gives the reasoning."""
