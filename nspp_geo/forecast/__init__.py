"""Next season: its map, its counts, its track record and its trends. docs/method.md has the formulas."""
