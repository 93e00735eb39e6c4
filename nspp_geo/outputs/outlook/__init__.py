"""The files and pages of an outlook."""
