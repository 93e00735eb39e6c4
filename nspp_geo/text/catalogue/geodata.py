"""Messages about windows, zones, rasters, CRSs and downloads."""

TEMPLATES: dict[str, str | tuple[str, str]] = {}
