"""Messages about a fit's summaries and the files that it writes."""

TEMPLATES: dict[str, str | tuple[str, str]] = {}
