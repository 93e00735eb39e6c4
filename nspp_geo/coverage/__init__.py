"""Which days were observed, and by which satellites. A day with no event is a zero only if it was."""
