"""Difference sets, squares and binary arrays. Nothing here knows of antennas."""
