"""Optimised thinning of a grid. `method` describes it."""
