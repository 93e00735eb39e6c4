"""The Voronoi partitions in the draws, and their edges."""
