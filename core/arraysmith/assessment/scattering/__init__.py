"""The radar cross-section of wire dipoles, as a range would measure it.

`threat` has the options and the radar's waves, `loads` the ports' terminations, `best_loads` the search for the best of
those, `study` the figures, and `pictures` the graphs. `pattern.scattering` solves the wires.
"""
