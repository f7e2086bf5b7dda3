"""Planar arrays on Hadamard difference sets, after Kopilovich (2013). `method` describes them."""
