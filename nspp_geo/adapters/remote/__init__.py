"""Data that is downloaded, and the cache that keeps it."""
