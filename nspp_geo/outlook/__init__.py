"""The next days, and the season so far. docs/method.md has the formulas."""
