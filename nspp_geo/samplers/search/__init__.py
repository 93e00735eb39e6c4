"""The search for breaks: the number of regions, and a partition from which to start."""
