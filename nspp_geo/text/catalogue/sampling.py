"""Messages about the model, the engines and the running of chains."""

TEMPLATES: dict[str, str | tuple[str, str]] = {}
