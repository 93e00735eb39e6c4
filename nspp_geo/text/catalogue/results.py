"""Messages about a fit's summaries and the files that it writes."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    "export.name_without_zones": "{@zone_name} names a column of the zones. Add {@zones}, or leave it out.",
    "export.zones_elsewhere": "{source} has no zone that overlaps the window. Check its CRS.",
    "export.failed": "The outputs could not be written to {folder}: {cause}. The folder is as it was. Check "
    "that the disk has room and that no other program has its files open.",
}
