"""Shaped beams.

`shapes` gives the limits by angle, `target` samples them for the solver, and `woodward` makes the weights to start
from.
"""
