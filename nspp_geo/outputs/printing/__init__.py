"""Pages to print, as PDF. They need no QGIS and no browser."""
