"""The synthesised beam's sidelobe as the goal of a search, for Latin squares and for free positions.

`goal` has the options and the exact measure, `lobes` the quick one with its gradient, and `rivals` the layouts that a
result is compared with.
"""
