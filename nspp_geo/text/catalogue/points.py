"""Messages about files of events."""

TEMPLATES: dict[str, str | tuple[str, str]] = {}
