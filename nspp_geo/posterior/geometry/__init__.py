"""Grids, pixels and polygons: what every summary is laid on."""
