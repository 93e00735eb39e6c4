"""Messages about options, commands and batches."""

TEMPLATES: dict[str, str | tuple[str, str]] = {
    "option.not_a_choice": "{option} must be {choices:alternatives}, not {given:quoted}.",
}
