"""Writers of general file formats."""
