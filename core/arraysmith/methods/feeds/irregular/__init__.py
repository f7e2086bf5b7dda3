"""Irregular subarrays: `tiling` keeps the tiles valid, and `search` anneals them on the directions of `sampling`."""
