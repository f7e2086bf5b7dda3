"""The numerical solvers that the syntheses share.

`cone_program` solves small convex programs exactly. `levels` keeps a large pattern within limits, by running `descent`
(L-BFGS) on the variables that `weighting` makes of the weights.
"""
