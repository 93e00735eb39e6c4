"""The clusters in the draws: their centroids, their mass, and the probable ones."""
