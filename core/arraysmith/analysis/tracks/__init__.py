"""A telescope as it observes.

`samples` follows the baselines as the Earth turns, `weighting` weights them, and `synthesis` sums them into the
synthesised beam, whose widths and sidelobes `beam` measures.
"""
