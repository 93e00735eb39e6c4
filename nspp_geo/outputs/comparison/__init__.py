"""The files and pages of a comparison."""
