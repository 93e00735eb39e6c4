"""The forecast of large fires: where, how many, and the total size."""
