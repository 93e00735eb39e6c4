"""The files and the page of a placement of bases."""
