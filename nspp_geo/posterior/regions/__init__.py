"""The Voronoi partitions in the draws, their edges, and the regimes that summarise the background."""
