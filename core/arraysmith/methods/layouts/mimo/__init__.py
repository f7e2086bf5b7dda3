"""Transmitters and receivers, placed together for the lowest two-way sidelobe."""
