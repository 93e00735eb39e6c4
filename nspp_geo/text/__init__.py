"""All that the package says to people: messages as records, their wording, and the formats of values."""
